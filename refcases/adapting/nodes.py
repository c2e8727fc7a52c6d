"""What a solver wants to know node by node: summed loads, holds, and the forces of springs."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from refcases.errors import Unsupported
from refcases.model.analyses import Harmonic, Transient
from refcases.model.loads import NodeLoad, Settlement
from refcases.model.probes import REACTIONS, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, ROTATIONS, Freedoms
from refcases.solver import mark_assisted
from refcases.transform.idle import IdleRotations
from refcases.transform.transformed import Recipe, Transformed


def summed_node_loads(problem: Problem) -> dict[str, list[float]]:
    """By node, the sum of the `problem`'s node loads: three forces, then three couples."""
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0] * 6)
    for load in (load for load in problem.loads if isinstance(load, NodeLoad)):
        parts = zip(sums[load.node], load.force + load.moment, strict=True)
        sums[load.node] = [before + part for before, part in parts]
    return dict(sums)


def summed_settlements(problem: Problem) -> dict[tuple[str, str], float]:
    """By node and freedom, the sum of the `problem`'s settlements."""
    sums: dict[tuple[str, str], float] = defaultdict(float)
    for load in (load for load in problem.loads if isinstance(load, Settlement)):
        sums[load.node, load.freedom] += load.value
    return dict(sums)


def held_freedoms(problem: Problem) -> dict[str, Freedoms]:
    """For each node of the `problem`, the freedoms to hold in a solver with six to a node.

    They are its supports, the three that leave the plane of a plane model, and as many rotations
    as stop the idle ones. A rotation that a load works on is left for the solver to find unstable.
    """
    from scipy.linalg import qr

    model, idle = problem.model, harmless_idle_rotations(problem)
    found = {}
    for node in model.nodes:
        axes = idle.axes(node)
        stopping = qr(axes, pivoting=True)[2][: len(axes)] if axes else ()
        held = {*model.supports.get(node, ()), *(ROTATIONS[index] for index in stopping)}
        found[node] = tuple(f for f in FREEDOMS if f in held or f not in model.freedoms)
    return found


def harmless_idle_rotations(problem: Problem) -> IdleRotations:
    """The idle rotations of the nodes at which no load works on any."""
    idle, unloaded = IdleRotations.of(problem), IdleRotations(problem.model)
    idle.at_nodes = {n: v for n, v in idle.at_nodes.items() if v[1] == unloaded.at_nodes[n][1]}
    return idle


def is_idle(problem: Problem, probe: Probe) -> bool:
    """Whether the `probe` reads a rotation that nothing in the `problem` stiffens."""
    return probe.quantity in ROTATIONS and harmless_idle_rotations(problem).decides(probe)


def spring_reactions(problem: Problem) -> Transformed:
    """The `problem` with displacements asked in place of the reactions of its springs.

    It is for a solver that reports none. Inclined springs, and those beside a contact, are left to
    the solver. Raises Unsupported where a spring's reaction has a viscous part, which no
    displacement gives.
    """
    model = problem.model
    touched = {(contact.node, contact.freedom) for contact in model.contacts.values()}

    def recipe(probe: Probe) -> Recipe:
        node = probe.node or ""
        if probe.quantity in REACTIONS and node not in model.support_axes:
            freedom = FREEDOMS[REACTIONS.index(probe.quantity)]
            stiffness = dict(model.springs.get(node, ())).get(freedom)
            is_alone = (node, freedom) not in touched
            if stiffness and is_alone and freedom not in model.supports.get(node, ()):
                if _is_viscous(problem, node, freedom):
                    raise Unsupported("the reaction of a damped spring")
                mark_assisted("reaction", [probe])
                return Recipe.sum_of({probe._replace(quantity=freedom): -stiffness})
        return Recipe.same_as(probe)

    same = Transformed.of(problem, model, problem.loads, recipe)
    return replace(same, problem=replace(same.problem, load_cases=problem.load_cases))


def _is_viscous(problem: Problem, node: str, freedom: str) -> bool:
    if not isinstance(problem.settings, Harmonic | Transient):
        return False
    dampers = (damper for damper in problem.model.dampers.values() if damper.nodes == (node,))
    is_damped = any(freedom in dict(damper.coefficients) for damper in dampers)
    return is_damped or bool(problem.settings.rayleigh_stiffness)
