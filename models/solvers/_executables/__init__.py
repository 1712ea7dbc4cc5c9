"""Running the solvers that are executables.

``process`` starts one and watches it. ``cbc``, ``glpsol``, ``highs`` and ``scip`` each know one
command line and its files. ``builds`` turns a user's own build of any of them into a solver.
"""
