"""What a worksheet says in words: how to fill it, how to model, and what each reading is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from refcases.cases.case import Setup
from refcases.model.analyses import ANALYSES, Plastic
from refcases.model.dimension import LENGTH
from refcases.model.features import ONE_WAY
from refcases.model.probes import REACTIONS, source_of
from refcases.model.structure import FREEDOMS
from refcases.worksheets.sheet import Sheet
from refcases.worksheets.statement import AMPLITUDE, Reading

from ..formats.analyses import settings_of
from ..formats.parts import unstressed_length
from ..publishing.conventions import conventions, needed_features

INSTRUCTIONS = (
    "Enter each model in your program, and type its results into the yellow cells.",
    "Type four digits or more. A figure too coarse to show an error of 1% cannot pass.",
    "Use the signs that are drawn on each sheet. Your program's may differ.",
    "For another unit than the row's, type it after the figure, as in -5.129 mm.",
    "Leave a cell blank, or type n/a, if your program cannot give it. That is never a pass.",
    "Type refused if the program rejects the model, and inf if there is no such mode or collapse.",
)
# One element to a member seldom gives these exactly.
_DIVIDED = {*ANALYSES, "arc", "taper", "warping", "polynomial_load"} - {"static", "plastic"}
_NAMES = {
    **{f"u{axis.lower()}": f"displacement along {axis}" for axis in "XYZ"},
    **{f"r{axis.lower()}": f"rotation about {axis}" for axis in "XYZ"},
    **{f"R{axis.lower()}": f"reaction along {axis}" for axis in "XYZ"},
    **{f"RM{axis.lower()}": f"reaction moment about {axis}" for axis in "XYZ"},
    **{f"V{axis}": f"shear force along local {axis}" for axis in "yz"},
    **{f"M{axis}": f"bending moment about local {axis}" for axis in "yz"},
    **{"N": "axial force", "T": "torque", "energy": "strain energy, springs included"},
    "Bw": "bimoment",
    "indeterminacy": "degree of static indeterminacy",
    **{"load_factor": "buckling load factor", "frequency": "natural frequency"},
    **{f"effective_mass_{axis.lower()}": f"effective mass along {axis}" for axis in "XYZ"},
    "limit_factor": "multiplier of the loads at turning point",
    "path_factor": "multiplier of the loads",
    "yield_factor": "multiplier of the loads at which the first section yields",
    "collapse_factor": "multiplier of the loads at plastic collapse",
}
_PARTS = {
    **{"re": "real part of the ", "im": "imaginary part of the "},
    **{AMPLITUDE: "amplitude of the ", "peak": "largest magnitude of the "},
}
_POLAR = (
    "If your program prints an amplitude and a phase, type both into the rows of re and im alike: "
    "5.129 @ -30.00 deg if a positive phase leads the load, or 5.129 lag 30.00 deg if it lags."
)
#: By feature, how to get a nonlinear result out of a program.
_ADVICE = {
    **dict.fromkeys(
        sorted(ONE_WAY),
        "Run a nonlinear analysis with P-delta and large displacement off, and give a slack bar or "
        "an open contact no stiffness.",
    ),
    "large_displacement": (
        "Switch large displacement on: P-delta alone is not enough. Keep loads from following the "
        "structure, and add no imperfection. Use more load steps and a tighter tolerance until "
        "the result stops changing."
    ),
    **dict.fromkeys(
        ("until", "limit_factor"),
        "To pass a turning point, use arc-length or displacement control.",
    ),
    "cable": "Without a catenary element, divide the unstressed length among many bars.",
    "plastic": (
        "Keep P-delta off, and make hinges rigid until they yield. If your program has them at "
        "set places alone, add one at the moment's peak in each loaded span, and move it with the "
        "peak until the result stops changing."
    ),
}
_NO_STATE = (
    "Type refused if the program shows that there is no such state, as past a limit load. If it "
    "merely does not converge, type failed."
)


def sheet_features(sheet: Sheet) -> set[str]:
    """What a program needs to give the readings."""
    setups, stated = (
        sheet.setups,
        replace(sheet.case, model=sheet.model, load_cases=sheet.statement.loads),
    )
    asked = (
        (setups.get(r.name, Setup(None, r.analysis))._replace(load_case=r.load_case), r.probe)
        for r in sheet.readings
    )
    return needed_features(stated, asked)


def modelling_notes(sheet: Sheet) -> Iterator[str]:
    statement = sheet.statement
    if statement.is_plane:
        plane = "X-Z" if statement.is_turned else "X-Y"
        held = " ".join(freedom for freedom in FREEDOMS if freedom not in statement.freedoms)
        yield (
            f"A plane model in {plane}. In a space program hold {held} at every node, those "
            "inside a divided beam too, and give any positive value where none is listed."
        )
    if not sheet.units.force:
        yield "The numbers are in any consistent units. Type the results without a unit."
    if any(section.Ay or section.Az for section in sheet.model.sections.values()):
        yield "Switch self-weight off. Shear deformation acts only where a shear area is listed."
    else:
        yield "Switch self-weight and shear deformation off."
    features = sheet_features(sheet)
    yield from conventions(features)
    if advice := [text for feature, text in _ADVICE.items() if feature in features]:
        yield from dict.fromkeys([*advice, _NO_STATE])
    is_all_cable = all(member.cable for member in sheet.model.members.values())
    if features & _DIVIDED and not is_all_cable and ("beam" in features or not advice):
        yield "Divide each beam until the result stops changing; twenty elements will often do."
    if "transient" in features:
        yield "Shorten the time step until the result stops changing, and let one end at the time."
    if any(reading.probe.part in ("re", "im") for reading in sheet.readings):
        yield _POLAR


def answer_rows(sheet: Sheet) -> Iterator[list[str]]:
    """In the order of `COLUMNS`."""
    statement = sheet.statement
    # The imaginary part that goes with an amplitude has the sign 0, and is no figure of its own.
    groups = ([r for r, sign in statement.readings(check) if sign] for check in sheet.case.checks)
    combined = {reading for group in groups if len(group) > 1 for reading in group}
    for reading in sheet.readings:
        more = "; type six digits, as it enters a formula" * (reading in combined)
        yield [
            *(sheet.case.id, reading.load_case or "", str(reading.probe)),
            *(reading.unit(sheet.units), "", reading.label, "z" if statement.z_up else ""),
            *(statement.revision, _meaning(sheet, reading) + _when(sheet, reading) + more),
        ]


def _when(sheet: Sheet, reading: Reading) -> str:
    """The setting that most often tells one analysis from the next."""
    is_factor = source_of(reading.probe) == "factor"
    if is_factor and reading.probe.quantity != "path_factor":
        return ""
    if not reading.name:
        return ", at the full load" * ANALYSES[reading.analysis].nonlinear
    setup = sheet.statement.setups[reading.name]
    if isinstance(setup.settings, Plastic):
        steps = ", then ".join(f"{step:.10g}" for step in setup.settings.steps)
        return f", after the loads' multiplier has gone to {steps}"
    label, value, dimension, own = next(settings_of(setup))
    if isinstance(value, str):
        return f", combined, for ground movement along {value[1].upper()}"
    size = f"{value / sheet.units.factor(dimension):.10g} {sheet.units.name(dimension)}".rstrip()
    if reading.analysis == "large_displacement":
        return f", when {label.removeprefix('until ')} first {size} {own}".rstrip()
    word = "frequency" if reading.analysis == "harmonic" else "time"
    return f", {'up to' if reading.probe.part == 'peak' else 'at'} {word} {size}"


def _meaning(sheet: Sheet, reading: Reading) -> str:
    probe = reading.probe
    name = _PARTS.get(probe.extreme or "", "") + _NAMES[probe.quantity]
    if probe.quantity == "limit_factor":
        return f"{name} {probe.mode}"
    if probe.mode:
        name = "flexural-torsional " * (reading.analysis == "flexural_torsional") + name
        return f"{name} of mode {probe.mode}"
    if probe.node is not None:
        parts = ["springs"] * (probe.node in sheet.model.springs)
        parts += ["contacts"] * any(c.node == probe.node for c in sheet.model.contacts.values())
        included = f", its {' and '.join(parts)} included" * bool(parts)
        return f"{name} at node {probe.node}" + included * (probe.quantity in REACTIONS)
    if probe.member is None:
        return name
    member = sheet.model.members[probe.member]
    if probe.at is None:
        extreme = probe.extreme or ""
        words = ("least", "greatest") if member.cable else ("most negative", "most positive")
        which = f"{words['max' in extreme]} {name} in {probe.member}"
        place = f"place of the {which}, as a fraction of its length from {member.start}"
        return place if extreme.startswith("arg") else which
    if probe.at in (0, 1):
        return f"{name} in {probe.member}, at its end at {member.end if probe.at else member.start}"
    distance = probe.at * unstressed_length(sheet.model, member) / sheet.units.factor(LENGTH)
    away = f"{distance:.6g} {sheet.units.length}".rstrip()
    away += " along the arc" * (member.through is not None)
    if reading.analysis == "large_displacement":
        away += " of unstressed length"
    return f"{name} in {probe.member}, {away} from its end at {member.start}"
