"""Loads and masses, and the combination that is read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from refcases.adapting import mark_assisted, summed_settlements
from refcases.errors import Unsupported
from refcases.model.loads import DistributedLoad, Load, LoadCase, NodeLoad, PointLoad, Settlement
from refcases.model.problem import Problem
from refcases.model.structure import TRANSLATIONS, Model

from .frame import DIRECTIONS, GRAVITY

# Pynite tells global from local by the case of the second letter.
GLOBAL = ("FX", "FY", "FZ", "MX", "MY", "MZ")
LOCAL = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
COMBINATION, TAG = "Combo 1", "checked"
# A second combination in the envelopes, with this share of the loads.
LESSER, LESSER_SHARE = "Lesser", 0.5
PUSH = "Push"


def add_loading(frame: Any, problem: Problem) -> None:
    factors = {}
    for number, part in enumerate(problem.load_cases or [LoadCase(1.0, problem.loads)], 1):
        factors[case := f"Case {number}"] = part.factor
        _add_loads(frame, part.loads, case)
        _add_weights(frame, problem.model, part, case)
    # Pynite's settlements belong to no load case.
    for (node, freedom), value in summed_settlements(problem).items():
        frame.def_node_disp(node, DIRECTIONS[freedom], value)
    if problem.route == "tagged":
        frame.add_load_combo("Left out", dict.fromkeys(factors, 0.1), ["other"])
    if has_lesser_combination(problem):
        frame.add_load_combo(LESSER, {c: LESSER_SHARE * f for c, f in factors.items()}, [TAG])
    if problem.route or problem.load_cases:
        frame.add_load_combo(COMBINATION, factors, [TAG])
    if problem.route == "later-combination":
        frame.add_load_combo("Later", dict.fromkeys(factors, 0.0))


def add_push(frame: Any, problem: Problem, steps: int) -> None:
    """The factor of the push is its step. It is added to a combination, here of no load."""
    _add_loads(frame, problem.loads, PUSH)
    frame.add_load_combo(COMBINATION, {})
    frame.add_load_combo(PUSH, {PUSH: 1 / steps})


def has_lesser_combination(problem: Problem) -> bool:
    """Only where the answers are in proportion to the factors."""
    is_enveloped = problem.route in ("envelopes", "element-arrays")
    return is_enveloped and problem.analysis == "static" and not summed_settlements(problem)


def _add_loads(frame: Any, loads: Iterable[Load], case: str) -> None:
    for load in loads:
        match load:
            case NodeLoad():
                for direction, value in _components(load, GLOBAL):
                    frame.add_node_load(load.node, direction, value, case)
            case PointLoad():
                x = load.at * frame.members[load.member].L()
                for direction, value in _components(load, LOCAL if load.local else GLOBAL):
                    frame.add_member_pt_load(load.member, direction, value, x, case)
            case DistributedLoad():
                _add_distributed(frame, load, case)
            case Settlement():
                pass
            case _:
                raise Unsupported(f"{type(load).__name__} loads")


def _add_weights(frame: Any, model: Model, part: LoadCase, case: str) -> None:
    for freedom, direction, gravity in zip(TRANSLATIONS, GLOBAL, part.gravity, strict=False):
        if not gravity:
            continue
        frame.add_member_self_weight(direction, gravity, case)
        for node, masses in model.masses.items():
            mark_assisted("point_mass")
            frame.add_node_load(node, direction, dict(masses).get(freedom, 0.0) * gravity, case)


def add_masses(frame: Any, problem: Problem) -> dict[str, Any]:
    """Pynite takes mass from weight, by default with a gravity of 1. Gives what to tell it so."""
    model, up, weight, told = problem.model, "FY", 1.0, {}
    if problem.route == "weights":
        up, weight, told = "FZ", GRAVITY, {"mass_direction": "Z", "gravity": 2 * GRAVITY}
        frame.add_load_combo(COMBINATION, {"Case 1": 2.0})
    if problem.route == "mass-from-loads":
        for name, member in model.members.items():
            if mass := model.sections[member.section].mass:
                frame.add_member_dist_load(name, up, mass, mass)
    else:
        frame.add_member_self_weight(up, 1.0)
    for node, masses in model.masses.items():
        held = model.supports.get(node, ())
        moving = [name for name in TRANSLATIONS if name in model.freedoms and name not in held]
        values = {dict(masses).get(name, 0.0) for name in moving}
        if len(values) > 1:
            raise Unsupported("a point mass that differs by direction")
        for mass in values:
            frame.add_node_load(node, up, mass * weight)
    return told


def _components(load: NodeLoad | PointLoad, names: Iterable[str]) -> Iterator[tuple[str, float]]:
    parts = zip(names, load.force + load.moment, strict=True)
    return ((name, value) for name, value in parts if value)


def _add_distributed(frame: Any, load: DistributedLoad, case: str) -> None:
    low, high = (at * frame.members[load.member].L() for at in load.span)
    directions = (LOCAL if load.local else GLOBAL)[:3]
    for direction, start, end in zip(directions, load.start, load.end, strict=True):
        if start or end:
            frame.add_member_dist_load(load.member, direction, start, end, low, high, case)
