"""From the bytes of a user's file to a table of text cells and numbers."""

from experiments.files.reader.options import ReadOptions

__all__ = ["ReadOptions"]
