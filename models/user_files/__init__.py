"""The Python files that users bring: solvers, formulations, families and studies."""
