"""Looking for a solver's bugs on small random models whose right answer is proved.

``generator`` derives a ``case`` from (P) by random ``steps``, and ``optimum`` proves its optimum.
``kinds`` makes a question of it, such as an infeasible model. In a worker, ``solving`` puts that to
the solver and has the answer judged by ``zones``. The ``hunter`` runs all this, groups the
faults, and reports them after ``shrinking``. ``folder`` keeps the rows, and ``tally`` counts them.
"""
