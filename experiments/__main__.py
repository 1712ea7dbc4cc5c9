"""``python -m experiments``: the same program as ``barysimplex``."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # -m puts the working folder first on the path, where a user's models.py would shadow ours.
    here = Path.cwd()
    if here != Path(__file__).resolve().parent.parent:
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]

    from experiments.cli import main

    main()
