"""What holds for every command."""

import subprocess
from pathlib import Path

import pytest

from tests.command import PROGRAM, words

FULL = Path("/dev/full")


@pytest.mark.skipif(not FULL.exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("command", ["--help", "solve --p 0.5,0.5 --q 0.2,0.8"])
def test_output_to_a_full_disk_ends_in_a_message_and_status_2(command):
    with FULL.open("w") as full:
        done = subprocess.run(
            [*PROGRAM, *words(command)], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2
    assert done.stderr.endswith("error: cannot write the output: No space left on device\n")
    assert "Traceback" not in done.stderr
