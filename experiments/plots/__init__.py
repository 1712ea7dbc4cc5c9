"""Figures, drawn without pyplot so that no display and no global state are involved."""
