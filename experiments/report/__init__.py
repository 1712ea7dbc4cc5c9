"""Everything that is computed from a folder's stored rows: tables, figures and reports."""
