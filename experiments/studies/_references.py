"""Where copies of the studies of release 0.2 look for the reference algorithms."""

from experiments.metrics import pot_trace, scipy_permuted_trace

__all__ = ["pot_trace", "scipy_permuted_trace"]
