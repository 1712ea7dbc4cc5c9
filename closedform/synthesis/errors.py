"""The error and the warning of synthesis."""


class SynthesisError(ValueError):
    """The marginal, the transforms or the matrix cannot give coherent distributions."""


class AccuracyWarning(UserWarning):
    """A moment may be less accurate than the manual says."""
