"""Random probes: enough of them that a fault anywhere in the structure shows in one."""

from __future__ import annotations

from collections.abc import Iterator

from refcases.hunting.generate.dynamics import IMPOSED, has_waves
from refcases.hunting.generate.load_cases import FRACTIONS
from refcases.hunting.generate.random_choices import Dice
from refcases.model.analyses import ANALYSES, Analysis
from refcases.model.features import posed_features, probe_features
from refcases.model.probes import EFFECTIVE_MASSES, REACTIONS, SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, TRANSLATIONS, Model
from refcases.transform.kinematics import Kinematics

# No low mode of a member has a node at these fractions, so no mode hides from the probes.
MODE_FRACTIONS = (0.19, 0.37, 0.59, 0.83)
# Each takes a search through the whole history.
PEAKS = 3


def random_probes(dice: Dice, problem: Problem) -> tuple[Probe, ...]:
    model, kind = problem.model, ANALYSES[problem.analysis]
    if kind.root:
        probes = _mode_probes(dice, model, kind.root, has_masses=kind.inertia and not problem.loads)
    elif kind.is_dynamic:
        probes = _dynamic_probes(dice, problem)
    else:
        probes = _static_probes(dice, model, problem.analysis)
    return tuple(p for p in dict.fromkeys(probes) if dice.allowed.issuperset(probe_features(p)))


def warps(model: Model) -> bool:
    return any(model.sections[m.section].Iw for m in model.members.values() if not m.bar)


def grounded(model: Model) -> list[str]:
    """The nodes that have a reaction."""
    held = {*model.supports, *model.springs, *(each.node for each in model.contacts.values())}
    return [node for node in model.nodes if node in held]


def _forces(dice: Dice, model: Model) -> list[str]:
    forces = [SECTION_FORCES[FREEDOMS.index(name)] for name in model.freedoms]
    return forces + ["Bw"] * ("bimoment" in dice.allowed and warps(model))


def _probes_at_places(dice: Dice, model: Model) -> Iterator[Probe]:
    reactions = [REACTIONS[FREEDOMS.index(name)] for name in model.freedoms]
    forces = _forces(dice, model)
    reacting = grounded(model)
    for node in model.nodes:
        yield from (Probe(name, node=node) for name in model.freedoms)
        if node in reacting:
            yield from (Probe(name, node=node) for name in reactions)
    for member in model.members:
        for at in (dice.pick((0.0, 1.0)), dice.pick((*FRACTIONS[1:-1], 0.3, 0.9))):
            yield from (Probe(name, member=member, at=at) for name in (*model.freedoms, *forces))


def _dynamic_probes(dice: Dice, problem: Problem) -> Iterator[Probe]:
    probes = list(_probes_at_places(dice, problem.model))
    if problem.analysis == "harmonic":
        yield from (probe._replace(extreme=part) for probe in probes for part in ("re", "im"))
    elif has_waves(problem.model, problem.analysis):
        yield from (probe for probe in probes if probe.quantity in TRANSLATIONS)
    else:
        yield from probes
        if problem.analysis == "transient" and dice.uses("peak"):
            # Where an imposed movement changes its speed, a force may be an impulse.
            if posed_features(problem) & IMPOSED:
                probes = [probe for probe in probes if probe.quantity in FREEDOMS]
            yield from (dice.pick(probes)._replace(extreme="peak") for _ in range(PEAKS))


def _static_probes(dice: Dice, model: Model, analysis: Analysis) -> Iterator[Probe]:
    yield from _probes_at_places(dice, model)
    forces = _forces(dice, model)
    for _ in range(3):
        member = dice.pick(list(model.members))
        name = dice.pick(dice.pick((forces, list(model.freedoms))))
        extreme = dice.pick(("max", "min"))
        yield from (Probe(name, member=member, extreme=e) for e in (extreme, f"arg{extreme}"))
    yield Probe("energy")
    if analysis == "static":
        yield Probe("indeterminacy")


def _mode_probes(dice: Dice, model: Model, root: str, has_masses: bool) -> Iterator[Probe]:
    rigid = Kinematics(model).mobility() if model.free else 0
    count = rigid + dice.rng.randint(3, 5)
    yield from (Probe(root, mode=mode) for mode in range(1, count + 1))
    if has_masses and dice.uses("effective_mass"):
        for name in EFFECTIVE_MASSES[: model.dimension]:
            yield from (Probe(name, mode=mode) for mode in range(1, count))
    # Seen at the nodes alone, a mode inside one member could not be told from round-off.
    if not {"displacement", "member_displacement"} <= dice.allowed or dice.chance(0.3):
        return
    places = {member: dice.pick(MODE_FRACTIONS) for member in model.members}
    # The last root gets no shape: only the next one could show whether it is repeated.
    for mode in range(1, rigid + dice.rng.randint(1, 2) + 1):
        for name in model.freedoms:
            yield from (Probe(name, node=node, mode=mode) for node in model.nodes)
            yield from (Probe(name, member=m, at=at, mode=mode) for m, at in places.items())
