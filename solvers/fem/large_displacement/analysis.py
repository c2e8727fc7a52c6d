"""Follow the path on richer and richer meshes, until two agree."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np

from refcases.errors import NoAnswer, Unsupported
from refcases.model.probes import Probe, source_of
from refcases.model.problem import Problem
from refcases.solver import Answers

from ..algebra.arrays import largest
from ..history import PathPoint
from ..rods.refinement import AGREED, AGREED_IN_SIZE
from ..structure.sizing import Options
from .assembly import Mesh
from .mesh import COARSE, DEGREE_STEP, USELESS, first_mesh, split
from .path import NotFound
from .run import Run
from .scope import Setting

MOST_MESHES, MOST_RESTARTS, MOST_ELEMENTS = 4, 8, 600
#: The steps of a drawing, and those of a run that checks another, as parts of the usual ones.
DRAWING_STRIDE, CHECKING_STRIDE = 0.25, 0.85
#: A run that checks another starts under this part of its first load, if it needs one.
CHECKING_LOAD = 0.03


def follow_path(problem: Problem, options: Options) -> Answers:
    """The answers on which two runs agree; on a mesh that the options fix, those of one run."""
    setting, probes = Setting(problem), problem.probes
    mesh, run = _resolved(setting, probes, first_mesh(setting, options), options.automatic, 0)
    answers = Answers.by(run.answer, probes)
    pending = [p for p in probes if options.automatic and not isinstance(answers[p], NotFound)]
    for count in range(1, MOST_MESHES if run.system.beams else 2):
        if not pending or (largest(run.unresolved) > USELESS and _all_declined(answers, pending)):
            break
        was_fine = largest(run.unresolved) <= COARSE
        mesh = split(run.system, mesh, run.unresolved)._replace(degree=mesh.degree + DEGREE_STEP)
        mesh, run = _resolved(setting, pending, mesh, True, count)
        richer = Answers.by(run.answer, pending)
        pending = [
            probe
            for probe in pending
            if not _agree(answers[probe], richer[probe], AGREED_IN_SIZE * run.size_of(probe))
            or (isinstance(richer[probe], Unsupported) and not was_fine and count == 1)
        ]
        answers.update(richer)
    for probe in pending:
        if not isinstance(answers[probe], Unsupported):
            answers[probe] = Unsupported(
                f"{probe} does not settle as the path and mesh are refined"
            )
    answers.note = f"{run.system.size - 1} unknowns"
    if run.system.beams:
        answers.note += f", degree {mesh.degree + 1}"
    return answers


def trace(problem: Problem) -> list[PathPoint]:
    """The load path with the values of the displacement probes, as far as the probes ask."""
    setting = Setting(problem)
    mesh, _ = _resolved(setting, problem.probes, first_mesh(setting, Options(None, None)), True, 0)
    probes = [probe for probe in problem.probes if source_of(probe) == "displacement"]
    points: list[PathPoint] = []
    run = Run(setting, problem.probes, mesh, False)
    with np.errstate(all="ignore"):
        for event, factor, response in run.follow(DRAWING_STRIDE):
            read = Answers.by(response.answer, probes).items()
            values = {probe: value for probe, value in read if not isinstance(value, NoAnswer)}
            points.append(PathPoint(factor, values, "" if event == "goal" else event))
    if not points:
        raise run.end
    return points


def _resolved(
    setting: Setting, probes: Sequence[Probe], mesh: Mesh, adaptive: bool, check: int
) -> tuple[Mesh, Run]:
    """A run on this mesh, begun again on a finer one for as long as the mesh is what ends it."""
    restarts = 0
    while True:
        run = Run(setting, probes, mesh, adaptive)
        with np.errstate(all="ignore"):
            deque(run.follow(CHECKING_STRIDE**check, CHECKING_LOAD if check else 1.0), maxlen=0)
        is_spent = restarts == MOST_RESTARTS or len(run.unresolved) > MOST_ELEMENTS
        if largest(run.unresolved) <= USELESS or is_spent:
            return mesh, run
        mesh, restarts = split(run.system, mesh, run.unresolved), restarts + 1


def _all_declined(answers: Answers, probes: list[Probe]) -> bool:
    return all(isinstance(answers[probe], Unsupported) for probe in probes)


def _agree(coarse: float | NoAnswer, fine: float | NoAnswer, floor: float) -> bool:
    if isinstance(coarse, NoAnswer) or isinstance(fine, NoAnswer):
        return type(fine) is type(coarse)
    return coarse == fine or abs(fine - coarse) <= AGREED * abs(fine) + floor
