"""Where the closed form and the models meet: instances, judging, running, studies and reports.

The public interface of this package is the ``barysimplex`` command.
"""

__all__: list[str] = []
