"""A case in the Structural Analysis Format 2.2.0: a sheet for each kind of object."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from openpyxl import Workbook

from refcases.errors import InputError
from refcases.model import geometry
from refcases.model.analyses import ANALYSES
from refcases.model.features import DYNAMIC_FEATURES, FEATURES, ONE_WAY, PROBE_FEATURES
from refcases.model.loads import PointLoad
from refcases.model.structure import (
    FREEDOMS,
    RIGID,
    TRANSLATIONS,
    ByFreedom,
    Contact,
    Member,
    Section,
)
from refcases.worksheets.sheet import Sheet

from .cells import put, saved
from .saf_loads import Record, actions, span
from .wording import sheet_features

#: Any other feature is declined. SAF has no shear area, shear centre, mass at a node, or support
#: with axes of its own. A gradient, an offset and a taper rest on a section's real outline, which
#: a case does not have. Nor has SAF a damper, a force with a speed, a cable, a gap or a
#: plastic limit. The analysis, its settings and the readings are chosen in the program.
_SETTINGS = (*DYNAMIC_FEATURES, "until", "load_steps")
HELD = frozenset(
    {*ANALYSES, *PROBE_FEATURES, *set(_SETTINGS) - {"damper"}, *ONE_WAY, "free"}
    | {"3d", "beam", "bar", "rigid_axial", "hinge", "release", "semi_rigid", "foundation", "spring"}
    | {"arc", "roll", "rigid_body", "warping", "member_mass", "torsional_inertia", "prestress"}
    | {"node_load", "settlement", "distributed_load", "trapezoidal_load", "partial_load"}
    | {"axial_member_load", "point_load", "point_couple", "distributed_torque", "temperature"}
    | {"projected_load", "eccentric_load"}
)
_FREEDOMS = dict(zip(FREEDOMS, ("ux", "uy", "uz", "fix", "fiy", "fiz"), strict=True))
_STIFFNESSES = dict(zip(FREEDOMS, ("X", "Y", "Z", "Fix", "Fiy", "Fiz"), strict=True))
_BARS = {None: "Axial force only", "tension": "Tension only", "compression": "Compression only"}
_GROUP = "LG1"
_OUT_OF_PLANE = 1e4


def render_saf(sheet: Sheet) -> bytes:
    """`sheet` is in SI, with Z up."""
    if obstacles := list(_obstacles(sheet)):
        raise InputError(f"SAF cannot hold {sheet.case.id}: it has {'; '.join(obstacles)}")
    book = Workbook()
    book.active.title = "Project"
    _fill(book.active, [["Name", sheet.case.id], ["Description", sheet.case.title]])
    model = {
        **{"Name": sheet.case.id, "Description": sheet.case.title},
        **{"Revision number": sheet.statement.revision, "Source application": "refcases"},
        **{"SAF Version": "2.2.0", "Global coordinate system": "Z vertical"},
        **{"LCS of cross-section": "ZYX", "System of units": "Metric"},
    }
    _fill(book.create_sheet("Model"), list(model.items()))
    for kind, records in _Objects(sheet).by_kind.items():
        headers = list(dict.fromkeys(name for record in records for name in record))
        rows = ([record.get(name) for name in headers] for record in records)
        _fill(book.create_sheet(kind), [headers, *rows])
    return saved(book)


def left_to_enter(sheet: Sheet) -> list[str]:
    """The settings of analyses, for which SAF has no place."""
    names = (name for name, kind in ANALYSES.items() if kind.is_dynamic or kind.nonlinear)
    needed = sheet_features(sheet)
    return [FEATURES[feature] for feature in (*names, *_SETTINGS) if feature in needed]


def _fill(tab: Any, rows: Sequence[Sequence[str | float | None]]) -> None:
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            tidy = float(f"{value:.14g}") + 0.0 if isinstance(value, float) else value
            put(tab.cell(number, column), tidy)


def _obstacles(sheet: Sheet) -> Iterator[str]:
    model, needed = sheet.model, sheet_features(sheet)
    yield from (FEATURES.get(feature, feature) for feature in sorted(needed - HELD))
    if model.warp_supports:
        yield "supports that hold warping"
    if any(len(body.freedoms) < len(FREEDOMS) for body in model.rigid_bodies.values()):
        yield "a body that is rigid in one plane alone"
    loads = (load for name in sheet.load_cases for load in sheet.statement.loads[name])
    if any(isinstance(load, PointLoad) and any(load.eccentricity) for load in loads):
        yield "a point force off the centroid"
    if any(section.A == RIGID for section in model.sections.values()):
        yield "rigid members for which no area can stand"
    # A program derives the inertia in twist from the density.
    if not sheet.statement.is_plane and any(ANALYSES[r.analysis].inertia for r in sheet.readings):
        for s in (model.sections[m.section] for m in model.members.values() if not m.bar):
            if not math.isclose(s.rotary_x, s.mass / s.A * (s.Iy + s.Iz)):
                yield "an inertia in twist that does not follow from the density"
                break
    if any(
        f in model.supports.get(node, ()) for node, own in model.springs.items() for f, _ in own
    ):
        yield "a spring and a support on one freedom"
    touched = [(contact.node, contact.freedom) for contact in model.contacts.values()]
    if any(freedom not in TRANSLATIONS for _, freedom in touched):
        yield "a contact in rotation"
    if any(touched.count((n, f)) > 1 or f in dict(model.springs.get(n, ())) for n, f in touched):
        yield "a contact that shares its freedom with a spring or another contact"
    if any(";" in name for name in (*model.nodes, *model.sections)):
        yield "a name with a semicolon, which parts names there"


class _Objects:
    def __init__(self, sheet: Sheet) -> None:
        self.by_kind: dict[str, list[Record]] = defaultdict(list)
        self.model = model = sheet.model
        self.names = set(model.nodes)
        has_modes = any(reading.analysis != "static" for reading in sheet.readings)
        for name, section in model.sections.items():
            self.section(name, section, sheet.statement.is_plane, has_modes)
        for name, place in model.nodes.items():
            self.add("StructuralPointConnection", _coordinates(place), name)
        for name, member in model.members.items():
            self.member(name, member)
        for body in model.rigid_bodies.values():
            first, *others = body.nodes
            for node in others:
                link: Record = {"Nodes": f"{first};{node}", "Hinge position": "None"}
                self.add("RelConnectsRigidLink", link | _conditions({}, "Rigid", ()))
        out_of_plane = set(FREEDOMS) - set(sheet.statement.freedoms)
        for node in model.nodes:
            held = dict.fromkeys([*model.supports.get(node, ()), *out_of_plane], "Rigid")
            contacts = [contact for contact in model.contacts.values() if contact.node == node]
            if held or contacts or node in model.springs:
                record: Record = {"Type": "Custom", "Boundary condition": "In node", "Node": node}
                record |= _conditions(held, "Free", model.springs.get(node, ()))
                for contact in contacts:
                    record |= _one_way(contact)
                self.add("StructuralPointSupport", record, f"S{node}")
        self.add(
            "StructuralLoadGroup", {"Load group type": "Permanent", "Relation": "Standard"}, _GROUP
        )
        for name in sheet.load_cases:
            # "Self weight" would have the program add the weights again.
            kind: Record = {"Action type": "Permanent", "Load group": _GROUP, "Load type": "Others"}
            self.add("StructuralLoadCase", kind, name)
            for load in sheet.statement.loads[name]:
                for kind_of_load, record in actions(load):
                    self.add(kind_of_load, record | {"Load case": name})

    def add(self, kind: str, record: Record, name: str = "") -> None:
        initials = "".join(filter(str.isupper, kind))
        self.by_kind[kind].append(
            {"Name": name or f"{initials}{len(self.by_kind[kind]) + 1}"} | record
        )

    def section(self, name: str, s: Section, is_plane: bool, has_modes: bool) -> None:
        """SAF demands a shape. A rectangle has two of the properties, and columns give them all."""
        Iy = s.Iy or s.A**2 / 12
        depth = math.sqrt(12 * Iy / s.A) if is_plane or not s.Iz else (144 * Iy**3 / s.Iz) ** 0.125
        width = 12 * Iy / depth**3
        Iz, G = (not is_plane and s.Iz) or depth * width**3 / 12, s.G or s.E / 2.6
        J = s.J or min(Iy, Iz)
        if is_plane and has_modes:
            # Only its nodes are held, so a member must not buckle or sway out of the plane.
            Iz = J = _OUT_OF_PLANE * Iy
        material: Record = {"Type": "Other", "Quality": name, "Unit mass [kg/m3]": s.mass / s.A}
        material |= {"E modulus [MPa]": s.E / 1e6, "G modulus [MPa]": G / 1e6}
        material |= {"Poisson coefficient": s.E / (2 * G) - 1, "Thermal expansion [1/K]": s.alpha}
        self.add("StructuralMaterial", material, name)
        shape: Record = {"Material": name, "Cross-section Type": "Parametric", "Shape": "Rectangle"}
        sides = (format(Decimal(f"{side * 1e3:.10g}"), "f") for side in (depth, width))
        shape |= {"Parameters [mm]": ";".join(sides), "A [m2]": s.A}
        shape |= {"Iy [m4]": Iy, "Iz [m4]": Iz, "It [m4]": J}
        if s.Iw:
            shape["Iw [m6]"] = s.Iw
        self.add("StructuralCrossSection", shape, name)

    def course(self, name: str, m: Member) -> Record:
        """Its nodes and its axes. An arc's are stated by its normal, which holds all along it."""
        x, y, _ = geometry.member_axes(self.model, m)
        nodes, shape, turn = [m.start, m.end], "Line", 0.0
        if arc := geometry.member_arc(self.model, m):
            middle = f"{name.replace(';', '-')}-arc"
            while middle in self.names:
                middle += "'"
            self.names.add(middle)
            crown = geometry.member_point(self.model, m, 0.5)
            self.add("StructuralPointConnection", _coordinates(crown), middle)
            normal = geometry.scaled(arc.normal, -1 if geometry.dot(arc.normal, y) < 0 else 1)
            turn = math.atan2(geometry.dot(geometry.cross(normal, y), x), geometry.dot(normal, y))
            nodes, shape, y = [m.start, middle, m.end], "Circular Arc", normal
        return {
            **{"Nodes": ";".join(nodes), "Segments": shape},
            # The length is that between the end nodes.
            "Length [m]": math.hypot(*geometry.member_chord(self.model, m)),
            **{"Geometrical shape": shape, "LCS": "Y by vector"},
            "LCS Rotation [deg]": round(math.degrees(turn), 11),
            **_coordinates([round(part, 14) for part in y]),
        }

    def member(self, name: str, m: Member) -> None:
        record: Record = {
            **{"Type": "General", "Cross section": m.section, **self.course(name, m)},
            "System line": "Centre",
            **{
                f"Analysis {a} Eccentricity of {e} Node [mm]": 0
                for a in "YZ"
                for e in ("Beg", "End")
            },
            "Behaviour in analysis": _BARS[m.only] if m.bar else "Standard",
        }
        self.add("StructuralCurveMember", record, name)
        for end, released, springs in (
            ("Begin", m.release_start, m.spring_start),
            ("End", m.release_end, m.spring_end),
        ):
            if released or springs:
                joint = _conditions(dict.fromkeys(released, "Free"), "Rigid", springs)
                self.add("RelConnectsStructuralMember", {"Member": name, "Position": end} | joint)
        if m.foundation:
            bed = _conditions({}, "Free", m.foundation, ("MN/m2", "MNm/rad/m"))
            bed |= {"Coordinate system": "Local"} | span(0, 1)
            self.add("StructuralCurveConnection", {"Type": "Custom", "Member": name} | bed)


def _coordinates(vector: Sequence[float]) -> Record:
    return {f"Coordinate {axis} [m]": part for axis, part in zip("XYZ", vector, strict=True)}


def _one_way(contact: Contact) -> Record:
    """A support in compression stops a movement against its axis, so it pushes along it."""
    state = "compression only" if contact.push == "+" else "tension only"
    if contact.stiffness == RIGID:
        return {contact.freedom: state.capitalize()}
    column = f"Stiffness {_STIFFNESSES[contact.freedom]} [MN/m]"
    return {contact.freedom: f"Flexible {state}", column: contact.stiffness / 1e6}


def _conditions(
    given: Mapping[str, str],
    otherwise: str,
    springs: ByFreedom,
    units: tuple[str, str] = ("MN/m", "MNm/rad"),
) -> Record:
    states = {**given, **{freedom: "Flexible" for freedom, _ in springs}}
    record: Record = {column: states.get(f, otherwise) for f, column in _FREEDOMS.items()}
    for freedom, k in springs:
        record[f"Stiffness {_STIFFNESSES[freedom]} [{units[freedom not in TRANSLATIONS]}]"] = (
            k / 1e6
        )
    return record
