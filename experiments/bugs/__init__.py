"""Finding a solver's bugs, and reporting them so that its maintainer can check them.

``hunt`` searches random models and ``reduce`` shrinks one failed solve of the paper's problems.
Both end in a ``report``. They share the form of a ``proof``, the table of ``faults``, and the
``variants`` of a faulty solve that are tried for a cure.
"""
