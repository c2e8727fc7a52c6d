"""One-way bars and contacts for a linear problem, such that some act and some do not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from refcases.errors import NoAnswer
from refcases.hunting.generate.load_scaling import node_movements
from refcases.hunting.generate.members import ANGULAR_SPRINGS, LINEAR_SPRINGS
from refcases.hunting.generate.random_choices import Dice
from refcases.hunting.generate.structures import MARGIN
from refcases.model.features import is_linear
from refcases.model.loads import Settlement
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, RIGID, ROTATIONS, Contact, Member, Model
from refcases.transform.kinematics import Kinematics
from refcases.transform.outcomes import Outcome, Solve

#: A gap, as a share of the node's movement without the contact.
GAPS = (0.2, 0.5, 0.8, 1.5)
#: The chances of keeping parts that leave no state, and parts that change nothing.
REFUSED, UNCHANGED = 0.08, 0.1
ATTEMPTS = 6


def with_one_way_parts(dice: Dice, problem: Problem, solve: Solve) -> Problem | None:
    """None if the parts that were tried were of no interest."""
    linear = node_movements(problem, solve)
    for _ in range(ATTEMPTS):
        drawn = replace(problem, model=_with_parts(dice, problem, linear))
        if is_linear(drawn.model, "static"):
            continue
        moved = node_movements(drawn, solve)
        if all(isinstance(value, NoAnswer) for value in moved.values()):
            chance = REFUSED
        else:
            chance = 1.0 if _differ(linear, moved) else UNCHANGED
        if dice.chance(chance):
            return drawn
    return None


def _differ(first: Outcome, second: Outcome) -> bool:
    pairs = [
        (a, b)
        for probe, a in first.items()
        if not isinstance(a, NoAnswer) and not isinstance(b := second[probe], NoAnswer)
    ]
    size = max((abs(a) for a, _ in pairs), default=0.0)
    return any(abs(a - b) > 1e-3 * size for a, b in pairs)


def _with_parts(dice: Dice, problem: Problem, linear: Outcome) -> Model:
    def one_way(member: Member) -> Member:
        if not member.bar or member.foundation or not dice.uses("one_way_bar", 0.45):
            return member
        return replace(member, only="tension" if dice.chance(0.6) else "compression")

    model = problem.model
    model = replace(model, members={name: one_way(m) for name, m in model.members.items()})
    settled = {(x.node, x.freedom) for x in problem.loads if isinstance(x, Settlement)}
    idle = set(filter(Kinematics(model).is_idle, model.nodes))
    places = [
        (node, name)
        for node in model.nodes
        for name in (dice.translations if node in idle or dice.chance(0.7) else dice.freedoms)
        if (node, name) not in settled
    ]
    contacts: list[Contact] = []
    # The same structure with every rigid contact closed.
    closed = model
    for node, name in dice.rng.sample(places, min(len(places), dice.pick((0, 1, 2, 3, 4)))):
        own = list(_contacts(dice, node, name, linear[Probe(name, node=node)]))
        held = _held(closed, node, name, any(each.stiffness == RIGID for each in own))
        if own and Kinematics(held).independence() >= MARGIN:
            model, closed = _held(model, node, name, False), held
            contacts += own
    return replace(model, contacts={f"c{i}": each for i, each in enumerate(contacts, 1)})


def _contacts(dice: Dice, node: str, freedom: str, moved: float | NoAnswer) -> Iterator[Contact]:
    """One, or one on each side with play between them."""
    # The round-off of a zero would make a gap that nothing can tell from none.
    reach = 0.0 if isinstance(moved, NoAnswer) or abs(moved) < 1e-9 else abs(moved)
    kinds = sorted({"rigid_contact", "elastic_contact"} & dice.favoured)
    sign = dice.pick((1, -1))
    for side in (sign, -sign) if dice.uses("gap", 0.25) else (sign,):
        if not kinds:
            return
        has_gap = side != sign or dice.uses("gap", 0.5)
        gap = float(f"{dice.pick(GAPS) * (reach or 1e-3):.2g}") if has_gap else 0.0
        springs = ANGULAR_SPRINGS if freedom in ROTATIONS else LINEAR_SPRINGS
        stiffness = RIGID if dice.pick(kinds) == "rigid_contact" else float(dice.pick(springs))
        yield Contact(node, freedom, "+" if side > 0 else "-", gap, stiffness)


def _held(model: Model, node: str, freedom: str, is_held: bool) -> Model:
    own = model.supports.get(node, ())
    held = tuple(name for name in FREEDOMS if (is_held if name == freedom else name in own))
    supports = {**model.supports, node: held}
    return replace(model, supports={name: each for name, each in supports.items() if each})
