"""Random cables: guys to new anchors, and cables in place of bars."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from refcases.hunting.generate.layouts import random_step
from refcases.hunting.generate.load_cases import MISFITS, TEMPERATURES
from refcases.hunting.generate.random_choices import Dice
from refcases.hunting.judge.sizes import largest_force
from refcases.model import geometry
from refcases.model.features import setting_features
from refcases.model.loads import DistributedLoad, Load, Misfit, Temperature, target_of
from refcases.model.problem import Problem
from refcases.model.structure import Member, Model, Section

#: The unstressed length over the chord: prestressed, a shallow sag and a deep one.
LENGTHS = (0.999, 1.01, 1.05, 1.3)
#: A cable's whole load, as a share of the largest of the structure.
WEIGHTS = (0.02, 0.1, 0.5)
ROPE = Section(E=1e8, A=2e-4, alpha=1.2e-5)


def with_cables(dice: Dice, problem: Problem) -> Problem:
    """The problem itself, unless cables are among its features."""
    if not dice.uses("cable", 0.6):
        return problem
    model = problem.model
    bars = [n for n, m in model.members.items() if m.bar and not model.sections[m.section].taper]
    names = [dice.pick(bars)] if bars and dice.chance(0.4) else []
    for anchor in ("P", "Q")[: dice.pick((0, 1) if names else (1, 1, 2))]:
        node = dice.pick(list(problem.model.nodes))
        place = geometry.add(model.nodes[node], random_step(dice))
        names.append(node + anchor)
        model = replace(
            model,
            nodes={**model.nodes, anchor: place},
            sections={**model.sections, "rope": ROPE},
            members={**model.members, names[-1]: Member(node, anchor, "rope", bar=True)},
            supports={**model.supports, anchor: dice.translations},
        )
    members = dict(model.members)
    for name in names:
        chord = geometry.member_length(model, members[name])
        length = float(f"{dice.pick(LENGTHS) * chord:.4g}") if dice.chance(0.75) else None
        members[name] = replace(members[name], cable=True, unstressed_length=length)
    model = replace(model, members=members)
    kept = [x for x in problem.loads if target_of(x) not in {("member", n) for n in names}]
    hung = [x for name in names for x in _loads(dice, model, name, largest_force(problem) or 10)]
    return replace(problem, model=model, loads=(*kept, *hung))


def _loads(dice: Dice, model: Model, name: str, force: float) -> Iterator[Load]:
    size = dice.pick(WEIGHTS) * force / geometry.member_length(model, model.members[name])
    intensity = dice.vector([float(f"{size:.1g}")], dice.translations)
    weight = DistributedLoad(name, intensity, intensity)
    if setting_features(model, (weight,), "large_displacement") <= dice.allowed and dice.chance(
        0.8
    ):
        yield weight
    if dice.uses("temperature", 0.25):
        yield Temperature(name, dT=dice.signed(TEMPERATURES))
    if dice.uses("misfit", 0.2):
        yield Misfit(name, 10 * dice.signed(MISFITS))
