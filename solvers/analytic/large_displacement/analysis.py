"""The answers of a large-displacement problem."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from refcases.errors import NoAnswer, Undetermined, Unsupported
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS
from refcases.solver import Answers

from .path import Path
from .probes import Reader, polished
from .scope import require_scope, until_of
from .steps import Goal
from .structure import FACTOR, Structure


def follow_path(problem: Problem) -> Answers:
    """Each probe's number, or the reason why it has none."""
    require_scope(problem)
    # An iteration that leaves the range of numbers is seen to fail, and is tried again shorter.
    with np.errstate(all="ignore"):
        return Answers.by(_Analysis(problem).answer, problem.probes)


class _Analysis:
    def __init__(self, problem: Problem) -> None:
        self._structure = structure = Structure(problem)
        self._goal = Goal(FACTOR, 1.0)
        if until := until_of(problem):
            if structure.is_idle(until.node, FREEDOMS.index(until.freedom)):
                raise Undetermined.rotation(f"node {until.node}", until.freedom)
            unknown = structure.nodes[until.node][problem.model.freedoms.index(until.freedom)]
            self._goal = Goal(int(unknown), float(until.value))
        self._path = Path(structure, self._goal)

    def answer(self, probe: Probe) -> float:
        structure = self._structure
        if probe.quantity == "limit_factor" and probe.mode is not None and probe.mode > 0:
            return self._path.limit(probe.mode)
        if probe.quantity == "indeterminacy":
            if structure.cables or structure.kinematics.mechanism:
                raise Unsupported("the indeterminacy of a mechanism, or with cables")
            return structure.kinematics.indeterminacy
        if probe.mode is not None:
            raise Unsupported(f"the probe {probe} in a large_displacement problem")
        if isinstance(reader := self._reader, NoAnswer):
            raise reader
        return reader.factor if probe.quantity == "path_factor" else reader.read(probe)

    @cached_property
    def _reader(self) -> Reader | NoAnswer:
        try:
            return Reader(polished(self._path.arrival(), self._goal.unknown))
        except NoAnswer as reason:
            return reason
