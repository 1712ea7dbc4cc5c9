"""Where copies of the studies of release 0.2 look for the paper's examples."""

from experiments.study.paper import EXAMPLES, Example

__all__ = ["EXAMPLES", "Example"]
