"""One file or folder per engine, which ends in ``ENGINE = Engine(...)`` or is a plain solver file.

All of them are imported with ``models``, so each imports its engine's package only in functions.
"""
