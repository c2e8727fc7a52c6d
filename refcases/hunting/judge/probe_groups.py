"""Readings: the sorts of probe that one fault in a solver is likely to spoil together."""

from __future__ import annotations

from collections.abc import Iterator

from refcases.hunting.generate.probes import MODE_FRACTIONS, grounded, warps
from refcases.model.analyses import ANALYSES, FACTORS, Analysis
from refcases.model.features import probe_features
from refcases.model.probes import EFFECTIVE_MASSES, REACTIONS, SECTION_FORCES, Probe
from refcases.model.structure import FREEDOMS, TRANSLATIONS, Model

#: Those that a solver finds first come first: the later ones are derived from them.
READINGS = (
    *("displacement", "root", "reaction", *SECTION_FORCES, "bimoment", "member_displacement"),
    *("mode_shape", "energy", "indeterminacy", "extremes", "effective_mass", "peak"),
    *FACTORS,
)
#: If one of these is wrong the solution itself is, and any other reading may be.
OF_THE_SOLUTION = frozenset({"displacement", "root"})
PLACES = (0.0, 0.5, 1.0)


def reading_of(probe: Probe) -> str:
    if probe.quantity in SECTION_FORCES and not (probe.is_along_member or probe.part == "peak"):
        return probe.quantity
    return (probe_features(probe) or ("root",))[-1]


def probes_like(sample: Probe, model: Model, analysis: Analysis) -> Iterator[Probe]:
    """The sample's reading all over a model, which need not have the sample's node or member."""
    reading = reading_of(sample)
    if sample.part:
        plain = probes_like(sample._replace(extreme=None), model, analysis)
        # A peak takes a search, so that of one quantity will do.
        alike = (p for p in plain if reading != "peak" or p.quantity == sample.quantity)
        yield from (probe._replace(extreme=sample.part) for probe in alike)
    elif reading == "effective_mass":
        yield from roots(analysis, sample.mode or 1)
        for name in EFFECTIVE_MASSES[: model.dimension]:
            yield from (Probe(name, mode=mode) for mode in range(1, (sample.mode or 1) + 1))
    elif reading == "displacement":
        yield from (Probe(name, node=node) for node in model.nodes for name in model.freedoms)
    elif reading == "reaction":
        names = in_plane(model, REACTIONS)
        yield from (Probe(name, node=node) for node in grounded(model) for name in names)
    elif reading == "root":
        yield from roots(analysis, sample.mode or 1)
    elif reading == "mode_shape":
        # Two more roots show where the group of a repeated one ends.
        yield from roots(analysis, (sample.mode or 1) + 2)
        yield from shape_probes(model, (sample.mode or 1) + 1)
    elif reading == "extremes":
        yield from (sample._replace(member=member) for member in model.members)
    elif reading in FACTORS:
        yield from [sample] * (FACTORS[reading] == analysis)
    elif sample.at is None:
        yield sample
    else:
        names = model.freedoms if reading == "member_displacement" else (sample.quantity,)
        for member in model.members:
            for at in dict.fromkeys((*PLACES, sample.at)):
                yield from (Probe(name, member=member, at=at) for name in names)


def survey(model: Model, analysis: Analysis) -> Iterator[Probe]:
    """Enough probes to show the size of every kind of answer."""
    if ANALYSES[analysis].root:
        yield from roots(analysis, 1)
        return
    samples = [Probe("ux", node=""), Probe("Rx", node="")]
    samples += [Probe(name, member="", at=0.5) for name in ("ux", *_member_forces(model))]
    if analysis == "harmonic":
        samples = [sample._replace(extreme=part) for sample in samples for part in ("re", "im")]
    for sample in samples:
        yield from probes_like(sample, model, analysis)


def roots(analysis: Analysis, count: int) -> Iterator[Probe]:
    return (Probe(ANALYSES[analysis].root, mode=mode) for mode in range(1, count + 1))


def shape_probes(model: Model, count: int) -> Iterator[Probe]:
    """Translations inside members, which are all that a case file can check of a mode."""
    for mode in range(1, count + 1):
        for member in model.members:
            for name in TRANSLATIONS[: model.dimension]:
                yield from (Probe(name, member=member, at=at, mode=mode) for at in MODE_FRACTIONS)


def fits(probe: Probe, model: Model) -> bool:
    """Whether the model has what the probe reads."""
    if probe.node is None and probe.member is None:
        return probe.quantity not in EFFECTIVE_MASSES[model.dimension :]
    names = (*model.freedoms, *in_plane(model, REACTIONS), *_member_forces(model))
    if probe.node is None:
        return probe.quantity in names and probe.member in model.members
    nodes = grounded(model) if probe.quantity in REACTIONS else model.nodes
    return probe.quantity in names and probe.node in nodes


def _member_forces(model: Model) -> tuple[str, ...]:
    return in_plane(model, SECTION_FORCES) + ("Bw",) * warps(model)


def in_plane(model: Model, six: tuple[str, ...]) -> tuple[str, ...]:
    """Of a name for each freedom, those that the model's dimension has."""
    return tuple(six[FREEDOMS.index(name)] for name in model.freedoms)
