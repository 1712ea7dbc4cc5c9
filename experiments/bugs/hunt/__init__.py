"""Looking for a solver's bugs on small random models whose optimum is proved.

``generator`` derives a ``case`` from (P) by random ``steps``, and ``proof`` proves its optimum.
``trial`` solves and judges it in a worker. ``search`` runs the trials and reports the faults,
after ``shrinking`` them, and ``folder`` keeps the results.
"""
