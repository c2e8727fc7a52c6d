"""What the theory of large displacement leaves out, and what the drawn geometry decides."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from refcases.errors import Mechanism, Unsupported
from refcases.model.analyses import LargeDisplacement, Until
from refcases.model.loads import DistributedTorque, NodeLoad, PointLoad, Settlement
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, ROTATIONS, Model, Section

from ..forms import Elimination
from ..structure.kinematics import Kinematics


class DrawnKinematics(Kinematics):
    """A mechanism is noted and not refused, as it may gain stiffness by moving."""

    mechanism: Mechanism | None = None

    def _refuse_mechanism(self, motions: Elimination) -> None:
        try:
            super()._refuse_mechanism(motions)
        except Mechanism as found:
            self.mechanism = found


def with_bars_for_cables(model: Model) -> Model:
    """They are elastic, since even an inextensible cable can shorten its chord."""
    name = "+".join(model.sections) + "+"
    members = {
        key: replace(member, section=name) if member.cable else member
        for key, member in model.members.items()
    }
    return replace(model, members=members, sections={**model.sections, name: Section(1.0, 1.0)})


def until_of(problem: Problem) -> Until | None:
    """Where the path ends, if not at the full load."""
    return problem.settings.until if isinstance(problem.settings, LargeDisplacement) else None


def require_scope(problem: Problem) -> None:
    """Decline what has no definition."""
    for what in _undefined(problem):
        raise Unsupported(f"large displacement with {what}")


def _undefined(problem: Problem) -> Iterator[str]:
    model, until = problem.model, until_of(problem)
    members = model.members.values()
    springs = [
        *(pair for pairs in model.springs.values() for pair in pairs),
        *(pair for link in model.links.values() for pair in link.stiffness),
        *(pair for m in members for pair in m.spring_start + m.spring_end + m.foundation),
    ]
    if any(stiffness < 0 for _, stiffness in springs):
        yield "a spring of negative stiffness"
    if any(member.bar and any(k for _, k in member.foundation) for member in members):
        yield "a foundation along a bar"
    if any(not set(model.freedoms) <= set(body.freedoms) for body in model.rigid_bodies.values()):
        yield "a body that is rigid in one plane"
    if until and until.freedom not in model.freedoms:
        yield f"until in {until.freedom}, which the model lacks"
    if model.dimension == 2:
        return
    if any(name in ROTATIONS and 0 < stiffness < RIGID for name, stiffness in springs):
        yield "a spring in rotation, in space"
    shared = [set(tie.freedoms) for tie in model.ties.values()]
    shared += ({name for name, k in link.stiffness if k} for link in model.links.values())
    if any(0 < len(freedoms.intersection(ROTATIONS)) < 3 for freedoms in shared):
        yield "a link or tie of only some rotations, in space"
    if until and until.freedom in ROTATIONS:
        yield "a rotation in until, in space"
    for load in problem.loads:
        if isinstance(load, NodeLoad | PointLoad) and any(load.moment):
            yield "a couple, in space"
        elif isinstance(load, DistributedTorque) and (load.start or load.end):
            yield "a distributed torque"
        elif isinstance(load, Settlement) and load.freedom in ROTATIONS and load.value:
            yield "a settlement in rotation, in space"
