"""From the bytes of a user's file to a table of text cells and numbers."""

from experiments.files.reader.options import NO_OPTIONS, ReadKeywords, ReadOptions

__all__ = ["NO_OPTIONS", "ReadKeywords", "ReadOptions"]
