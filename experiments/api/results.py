"""A result folder as a Python object: ``load``, and what ``run`` and ``compare`` return."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.api import values
from experiments.console import terminal
from experiments.console.run import summarize
from experiments.errors import InputError
from experiments.judging import optimum
from experiments.report.pages import for_notebook, write_pages
from experiments.report.sections import Section, read_sections
from experiments.report.writing import write_for_paper, write_section
from experiments.store.folder import Folder
from experiments.store.journal import COLUMNS
from experiments.store.weights import Weights
from experiments.study import Study
from models.answer import Array


class Results:
    """The contents of a result folder, as ``run``, ``compare`` and ``load`` return them.

    A notebook displays it as each study's main table and figure.

    Attributes
    ----------
    runs : pandas.DataFrame
        ``runs.csv``. Missing text is "", and a missing number is NaN or ``pd.NA``.
    tables : dict of pandas.DataFrame
        Each study's table, by its name. A study with too few rows to make one is left out.
    manifest : dict
        ``manifest.json``.
    folder : pathlib.Path
        Where the files are.
    solved_now, reused : int or None
        How many rows of the studies that were asked for come from this call, and how many the
        folder held before. Both are None after ``load``.
    """

    def __init__(
        self, folder: Folder, studies: Sequence[Study] = (), solved_now: int | None = None
    ) -> None:
        solves = folder.all_solves()
        if folder.solves.resaved:
            terminal.note(
                f"{folder.solves.path} has been saved again by a spreadsheet or an editor, "
                "which may have rounded its numbers"
            )
        self._stored, self._sections = folder, read_sections(folder, solves, studies)
        self._named = [study.name for study in studies] or list(folder.manifest.studies)
        self._warn_of_skips()
        optional = [name for name, kind in COLUMNS.items() if kind is int]
        self.runs = solves.astype(dict.fromkeys(optional, "Int64") | {"n": int, "job": int})
        self.tables = {s.study.name: s.table for s in self._sections if s.table is not None}
        self.manifest = folder.manifest.as_json()
        self.folder = folder.path
        rows = sum(len(section.solves) for section in self._asked)
        self.solved_now = solved_now
        self.reused = None if solved_now is None else rows - solved_now
        self._disagreements = [said for section in self._asked for said in section.disagreements]
        self._has_faults = any(len(section.failures) or section.caveats for section in self._asked)

    def __getstate__(self) -> dict[str, object]:
        """A study's functions cannot be pickled, so a copy reads the folder when it needs more."""
        state = {k: v for k, v in vars(self).items() if k not in ("_stored", "_sections")}
        return state | {"folder": self.folder.absolute()}

    @cached_property
    def _stored(self) -> Folder:
        return Folder(self.folder)

    @cached_property
    def _sections(self) -> list[Section]:
        return read_sections(self._stored, self._stored.all_solves(), ())

    @property
    def _asked(self) -> list[Section]:
        return [section for section in self._sections if section.study.name in self._named]

    @property
    def all_correct(self) -> bool:
        """Whether the studies that were asked for are complete, and every verdict is correct.

        Each solver and formulation file that was named must have solved something. Where a study
        sets both sides beside each other, each solver must have agreed on something, and have
        disagreed on nothing. ``--strict`` needs this, and right duals.
        """
        return not (self._has_faults or self._disagreements)

    def weights(self, name: str, study: str | None = None) -> tuple[Array, Array]:
        """The weights of a row, or of any instance of a sample. This runs no code of the user's.

        Parameters
        ----------
        name
            A value of ``instance`` or ``worst_instance``, such as ``"dirichlet/10/3"``.
        study
            Needed only if two studies have different instances of that name.

        Returns
        -------
        p, q : numpy.ndarray
            Each sums to 1.

        Raises
        ------
        ValueError
            If no row has this instance, several have different ones, or its weights are lost.
        """
        runs = self.runs if study is None else self.runs[self.runs["study"] == study]
        rows = runs[runs["instance"] == name].drop_duplicates(["study", "seed"])
        found, studies = [], list(rows["study"].unique())
        for section in self._sections if rows.empty else ():
            weights = Weights(self._stored, section.study.name)
            if study in (None, section.study.name) and (
                pair := weights.in_samples(name, section.rows.measurements)
            ):
                found.append(pair)
                studies.append(section.study.name)
        if not studies:
            known = ", ".join(map(repr, runs["instance"].unique()[:3])) or "none"
            raise InputError(f"no row has the instance {name!r}; the first are {known}")
        for row in rows.itertuples():
            found.append(Weights(self._stored, row.study).of_row(name, row.family, row.seed))
            if not np.isclose(optimum(row.problem, *found[-1]), row.optimum, rtol=1e-9):
                raise InputError(
                    f"the weights of {name} do not give the optimum that {self.folder} records; "
                    "a file was edited, or this NumPy draws other numbers than the run's did"
                )
        if not all(np.array_equal(found[0], other) for other in found):
            raise InputError(
                f"several instances are named {name!r}, in {', '.join(studies)}; "
                "pass study= to choose one"
            )
        return found[0]

    def summarize(self) -> None:
        """Print what the command prints."""
        summarize(self._stored, self._asked, self.solved_now, self.reused)

    def _warn_of_skips(self) -> None:
        """Add a caveat where nothing was tested, so that no failure is not taken for success."""
        solves = pd.concat([section.solves for section in self._sections])
        for section in self._sections:
            if section.caveats:  # The study is incomplete, and the rows may yet come.
                continue
            if section.entry.solves and section.solves.empty:
                section.caveats.append(f"Every solve of {section.study.name} was skipped.")
                continue
            # One study may rightly have no use for a solver that another of the same run tests.
            together = [s for s in self._sections if s.entry.command == section.entry.command]
            tested = solves[solves["study"].isin([s.study.name for s in together])]
            section.caveats += [
                f"Every solve with the {column} {name} was skipped."
                for column, names in section.entry.asked_for.items()
                for name in names
                if name not in set(tested.get(column, ()))
            ]

    def _repr_html_(self) -> str:
        return for_notebook(self._stored, self._asked)

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {len(self.runs):,} runs; tables {list(self.tables)}>"


def load(folder: str | Path) -> Results:
    """Open a result folder. This writes nothing, and runs no code that the folder holds.

    Parameters
    ----------
    folder
        The ``out`` of a run of this or an earlier release, which need not have finished.

    Returns
    -------
    Results
        Its rows and tables.

    Raises
    ------
    ValueError
        If the folder holds no results, or they are damaged or from a later release.
    """
    return Results(Folder(values.path(folder, "DIR")))


def rebuild(folder: str | Path, figures: str | None = None, latex: bool = False) -> Results:
    """Write a folder's tables, figures and reports again, and any that a paper needs."""
    return write_results(Folder(values.path(folder, "DIR")), figures=figures, latex=latex)


def write_results(
    folder: Folder,
    studies: Sequence[Study] = (),
    solved_now: int | None = None,
    figures: str | None = None,
    latex: bool = False,
) -> Results:
    """Compute the tables, figures and reports from the stored rows, and write them."""
    results = Results(folder, studies, solved_now)
    for section in results._sections:
        write_section(folder, section)
    write_pages(folder, results._sections, terminal.note)
    written = write_for_paper(folder, results._sections, figures, latex, terminal.note)
    if written or figures or latex:
        terminal.note(f"wrote {', '.join(path.name for path in written) or 'nothing'} for a paper")
    results.manifest = folder.manifest.as_json()
    return results
