"""The exact solutions of (P), (D) and (P-Perm), and the distributions made from them."""

from closedform.duality import DualSolution, KKTResiduals, dual, kkt_residuals
from closedform.labels import LabelWarning
from closedform.laws import uniqueness_probability
from closedform.limits import LimitError
from closedform.matrix import SingularMatrixError, StructuredMatrix
from closedform.solution import Solution, max_permuted_trace, max_trace, max_volume
from closedform.synthesis.conditional import Conditional
from closedform.synthesis.discretization import AccuracyWarning
from closedform.synthesis.groups import Groups, synthesize
from closedform.synthesis.numbers import SynthesisError
from closedform.uniqueness import alternative_optimum, face_dimension, is_unique
from closedform.weights import WeightsError, check_weights

__all__ = [
    "AccuracyWarning",
    "Conditional",
    "DualSolution",
    "Groups",
    "KKTResiduals",
    "LabelWarning",
    "LimitError",
    "SingularMatrixError",
    "Solution",
    "StructuredMatrix",
    "SynthesisError",
    "WeightsError",
    "alternative_optimum",
    "check_weights",
    "dual",
    "face_dimension",
    "is_unique",
    "kkt_residuals",
    "max_permuted_trace",
    "max_trace",
    "max_volume",
    "synthesize",
    "uniqueness_probability",
]
