"""Importing this discards all further output. It is for the fork server and its workers only.

The server imports it last, so a worker is silent from its first moment. Otherwise one that is still
starting when a run stops would print a traceback.
"""

import os

_null = os.open(os.devnull, os.O_RDWR)
for _stream in (1, 2):
    os.dup2(_null, _stream)
