"""Install barysimplex with some extras, leaving out any optional package that has no wheel here.

The Makefile runs this with the Python of its virtual environment:

    python tools/install.py [--lowest] [EXTRA ...]
"""

import argparse
import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def pip_install(*arguments: str, silent: bool = False) -> bool:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    return subprocess.run([*command, *arguments], capture_output=silent).returncode == 0


def name_of(requirement: str) -> str:
    return re.split(r"[<>=]", requirement)[0]


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extras", nargs="*")
    parser.add_argument("--lowest", action="store_true", help="take the lowest versions allowed")
    given = parser.parse_args()
    optional = [line for extra in given.extras for line in project["optional-dependencies"][extra]]
    ours = ["--editable", str(ROOT)]

    if given.lowest:
        floors = {name_of(line): line for line in [*project["dependencies"], *optional]}
        sys.exit(not pip_install(*ours, *(line.replace(">=", "==") for line in floors.values())))

    # Without a wheel, pip would try to compile a solver, which takes long and seldom succeeds.
    wheels = [f"--only-binary={name_of(line)}" for line in optional]
    if optional and pip_install(*ours, *optional, *wheels, silent=True):
        return
    if not pip_install(*ours):
        sys.exit("barysimplex could not be installed; pip gives the reason above")
    missing = [line for line in optional if not pip_install(line, *wheels, silent=True)]
    if missing:
        names = ", ".join(map(name_of, missing))
        print(f"note: going on without {names}, which pip cannot install here", file=sys.stderr)


if __name__ == "__main__":
    main()
