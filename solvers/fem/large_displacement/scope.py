"""What the analysis takes on, and what the model and its loads are like on any mesh."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from refcases.errors import Mechanism, Unsupported
from refcases.model.analyses import LargeDisplacement
from refcases.model.loads import DistributedTorque, NodeLoad, PointLoad, Settlement
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, ROTATIONS, ByFreedom, Freedoms, Model

from ..member.legendre import gauss
from ..rods.assembly import RodStructure
from ..rods.loading import RodLoading
from ..structure.frame import Frame
from ..structure.idle import IdleRotations

#: A bar's or cable's stiffness counts as this part of `EA` beside stiffnesses in bending.
SLENDER = 1e-3


class Setting:
    """A problem that the theory defines, and in which no force is undetermined as it is drawn."""

    def __init__(self, problem: Problem) -> None:
        self.problem, model = problem, problem.model
        settings = problem.settings
        self.until = settings.until if isinstance(settings, LargeDisplacement) else None
        for what in _undefined(problem):
            raise Unsupported(f"{what} in large displacement")
        if model.dimension == 3 and self.until and self.until.freedom in ROTATIONS:
            raise Unsupported("a path up to a rotation in space")
        self.frame = Frame(model)
        self.loading = RodLoading(self.frame, problem.loads)
        self.idle = IdleRotations(self.frame, False)
        if model.dimension == 2:
            self.loading.refuse_idle_couples(self.idle)
        self.has_cables = any(member.cable for member in model.members.values())
        #: How the structure as it is drawn can move without strain, if it can.
        self.mechanism: Mechanism | None = None
        elastic = _with_elastic_cables(model)
        try:
            self.rods = RodStructure(elastic)
        except Mechanism as mechanism:
            self.mechanism = mechanism
            self.rods = RodStructure(_on_springs(elastic))
        #: A force that deforms the softest part markedly; infinite if all is rigid.
        self.softest = min(self._stiffnesses(), default=RIGID)

    def _stiffnesses(self) -> Iterator[float]:
        model, span = self.frame.model, self.frame.span
        for profile, member in zip(self.rods.profiles, self.frame.members, strict=True):
            for strain in profile.strains:
                rigidity = profile.rigidity(strain, np.array([0.0, 1.0]), gauss(3).fractions).mean()
                if not (member.cable and model.sections[member.section].A == RIGID):
                    yield float(rigidity * (SLENDER if strain < 3 else profile.length**-2))
        for name, stiffness in _springs(model):
            yield stiffness / span if name in ROTATIONS else stiffness * span


def _springs(model: Model) -> Iterator[tuple[str, float]]:
    """Each elastic spring, and each foundation over the size of the model."""
    groups = [*model.springs.values(), *(link.stiffness for link in model.links.values())]
    size = float(np.ptp(list(model.nodes.values()), axis=0).max()) or 1.0
    for member in model.members.values():
        bed = tuple((name, modulus * size) for name, modulus in member.foundation)
        groups += [member.spring_start, member.spring_end, bed]
    return ((name, k) for group in groups for name, k in group if 0 < k < RIGID)


def _undefined(problem: Problem) -> Iterator[str]:
    model = problem.model
    if any(not set(model.freedoms) <= set(body.freedoms) for body in model.rigid_bodies.values()):
        yield "a rigid body with a plane"
    for member in model.members.values():
        if member.bar and any(modulus for _, modulus in member.foundation):
            yield "a foundation along a bar or cable"
        if member.cable and len(model.sections[member.section].along("A")) > 1:
            yield "a tapered cable"
    if model.dimension == 2:
        return
    if any(name in ROTATIONS for name, _ in _springs(model)):
        yield "a spring in rotation in space"
    shared = [tie.freedoms for tie in model.ties.values()]
    shared += [tuple(name for name, k in link.stiffness if k) for link in model.links.values()]
    if any(0 < len(set(freedoms) & set(ROTATIONS)) < 3 for freedoms in shared):
        yield "a link or tie of only some rotations in space"
    for load in problem.loads:
        if isinstance(load, NodeLoad | PointLoad) and any(load.moment):
            yield "a couple in space"
        elif isinstance(load, DistributedTorque) and (load.start or load.end):
            yield "a distributed torque"
        elif isinstance(load, Settlement) and load.freedom in ROTATIONS and load.value:
            yield "a settlement in rotation in space"


def _with_elastic_cables(model: Model) -> Model:
    """A cable that does not stretch still sags or goes slack, so it repeats no constraint."""
    sections, members = dict(model.sections), dict(model.members)
    for name, member in model.members.items():
        if member.cable and sections[member.section].A == RIGID:
            elastic = f"{member.section}\0elastic"
            sections[elastic] = replace(sections[member.section], A=1.0)
            members[name] = replace(member, section=elastic)
    return replace(model, sections=sections, members=members)


def _on_springs(model: Model) -> Model:
    """The same rigid parts, in a structure that is no mechanism."""

    def sprung(released: Freedoms, springs: ByFreedom) -> ByFreedom:
        return tuple(
            (n, k or 1.0) for n, k in (dict.fromkeys(released, 0.0) | dict(springs)).items()
        )

    members = {
        name: replace(
            member,
            release_start=(),
            release_end=(),
            spring_start=sprung(member.release_start, member.spring_start),
            spring_end=sprung(member.release_end, member.spring_end),
        )
        for name, member in model.members.items()
    }
    springs = dict.fromkeys(model.nodes, sprung(model.freedoms, ()))
    return replace(model, members=members, springs=springs)
