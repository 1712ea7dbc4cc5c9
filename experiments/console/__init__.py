"""Everything that prints: ``terminal``, and one file for each command."""
