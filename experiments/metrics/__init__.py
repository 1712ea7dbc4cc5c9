"""What studies share to sum up their rows: counts, times, and the words that report them."""

from experiments.judging import TOLERANCE, gaps, optimum
from experiments.metrics.counts import (
    CAUSES,
    VERDICTS,
    count_verdicts,
    is_hard,
    on_one_layer,
    outcomes,
    wilson_interval,
    with_checks,
    with_duals,
    with_warnings,
)
from experiments.metrics.references import pot_trace, scipy_permuted_trace
from experiments.metrics.timing import (
    FEWEST_PAIRS,
    SHIFT_S,
    performance_ratios,
    race,
    rank_by_time,
    shifted_geometric_mean,
    shifted_interval,
)
from experiments.metrics.wording import breakdown, compared, how_often, listed, out_of, tally, terse

__all__ = [
    "CAUSES",
    "FEWEST_PAIRS",
    "SHIFT_S",
    "TOLERANCE",
    "VERDICTS",
    "breakdown",
    "compared",
    "count_verdicts",
    "gaps",
    "how_often",
    "is_hard",
    "listed",
    "on_one_layer",
    "optimum",
    "out_of",
    "outcomes",
    "performance_ratios",
    "pot_trace",
    "race",
    "rank_by_time",
    "scipy_permuted_trace",
    "shifted_geometric_mean",
    "shifted_interval",
    "tally",
    "terse",
    "wilson_interval",
    "with_checks",
    "with_duals",
    "with_warnings",
]
