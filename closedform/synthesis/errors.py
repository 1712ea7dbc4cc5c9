"""The error that synthesis raises for bad input."""


class SynthesisError(ValueError):
    """The marginal, the transforms or the matrix cannot give coherent distributions."""
