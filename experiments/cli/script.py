"""Running a study's file as a script."""

import sys
from pathlib import Path

from experiments import cli


def main() -> None:
    """Run the study in the script that Python was started with, taking the flags of ``run``."""
    from experiments import studies

    if (started := getattr(sys.modules["__main__"], "__file__", None)) is None:
        raise RuntimeError("main() runs a study's script; elsewhere, call experiments.run(FILE)")
    file = Path(started).resolve()
    is_built_in = file.parent == Path(studies.__file__).resolve().parent
    cli.main(["run", studies.study_name(file.stem) if is_built_in else started, *sys.argv[1:]])
