"""Whether a problem lies within what a solver has declared: its features and restrictions."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace

from refcases.errors import Unsupported
from refcases.model.analyses import ANALYSES, ResponseSpectrum
from refcases.model.features import posed_features, probe_features
from refcases.model.loads import MovingLoad, NodeLoad, Settlement
from refcases.model.probes import Probe, is_shape
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, Model
from refcases.solver import Description, Solver, describe

ALONG_THE_AXIS = ("ux", "Rx", "N", "effective_mass_x")


def lacking_for(solver: Description, problem: Problem) -> Callable[[Probe], str]:
    """A function that names what the solver lacks for a probe of this problem, if anything."""
    needed = posed_features(problem)
    has_no_axis = "no_axial_freedom" in solver.restrictions
    # A beam that cannot move along its axis is as good as rigid that way.
    needed -= {"rigid_axial"} if has_no_axis else set()
    outside = ""
    if solver.restrictions and not is_in_line(problem.model):
        outside = "a structure that is not one beam along X"
    elif has_no_axis and not solver.lacks(needed) and _moves_along(problem, needed):
        outside = "the axial freedom"

    def lacks(probe: Probe) -> str:
        # A mode's shape is sampled in every direction, and along a rigid beam it is zero.
        is_axial = has_no_axis and probe.quantity in ALONG_THE_AXIS and not is_shape(probe)
        missing = solver.lacks(needed.union(probe_features(probe)))
        return missing or outside or "the axial freedom" * is_axial

    return lacks


def require_declared(solver: Solver, problem: Problem) -> None:
    """Raise Unsupported for a problem outside the solver's features and restrictions."""
    for missing in filter(None, map(lacking_for(describe(solver), problem), problem.probes)):
        raise Unsupported(missing)


def is_in_line(model: Model) -> bool:
    """Whether the model is plane, with one beam between each node and the next along X."""
    order = sorted(model.nodes, key=lambda node: model.nodes[node][0])
    spans = [frozenset(pair) for pair in itertools.pairwise(order)]
    joined = [frozenset((member.start, member.end)) for member in model.members.values()]
    return (
        model.dimension == 2
        and len({place[1] for place in model.nodes.values()}) == 1
        and len({place[0] for place in model.nodes.values()}) == len(order)
        and len(joined) == len(spans)
        and set(joined) == set(spans)
        and not any(m.bar or m.offset_start[1] or m.offset_end[1] for m in model.members.values())
        and all(member.through is None for member in model.members.values())
        and not (model.support_axes or model.ties or model.rigid_bodies)
    )


def _moves_along(problem: Problem, needed: frozenset[str]) -> bool:
    """Whether the answer, or the refusal, rests on what happens along the beam."""
    from refcases.transform.kinematics import ROUND_OFF, Kinematics

    model, kind = problem.model, ANALYSES[problem.analysis]
    if any(contact.freedom == "ux" for contact in model.contacts.values()):
        return True
    if needed & {"axial_member_load", "temperature", "misfit", "large_displacement"} or any(
        (isinstance(load, NodeLoad | MovingLoad) and load.force[0])
        or (isinstance(load, Settlement) and load.freedom == "ux")
        for load in problem.loads + problem.start
    ):
        return True
    if isinstance(problem.settings, ResponseSpectrum) and problem.settings.direction == "ux":
        return True
    members = model.members.values()
    held = {node: ("ux",) * ("ux" in own) for node, own in model.supports.items()}
    is_stiff = any(held.values()) and all(model.sections[m.section].A == RIGID for m in members)
    is_loose = any(
        "ux" in (*m.release_start, *m.release_end, *dict(m.spring_start + m.spring_end))
        for m in members
    )
    if kind.inertia and (is_loose or not is_stiff):
        return True
    along = Kinematics(
        replace(
            model,
            supports={node: (*held.get(node, ()), "uy", "rz") for node in model.nodes},
            members={
                name: replace(
                    m,
                    release_start=("ux",) * ("ux" in m.release_start),
                    release_end=("ux",) * ("ux" in m.release_end),
                )
                for name, m in model.members.items()
            },
        )
    )
    return min(along.stability(), along.independence()) < ROUND_OFF
