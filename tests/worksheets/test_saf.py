"""SAF files, read back by the specification's meaning of each column and solved."""

import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import refcases as r
from refcases.cases.library import Selection, read_cases
from refcases.model import geometry, structure
from refcases.results.comparison import judge
from refcases.worksheets.statement import Statement
from support.cases import case_of, write_case
from support.cli import refcases as cli
from support.optional import require_module

require_module("openpyxl", "worksheet")
import openpyxl  # noqa: E402

pytestmark = pytest.mark.usefixtures("folder")
FREEDOMS = {"ux": "X", "uy": "Y", "uz": "Z", "fix": "Fix", "fiy": "Fiy", "fiz": "Fiz"}
ONLY = {"Tension only": "tension", "Compression only": "compression"}


def sheets_of(path):
    found = defaultdict(list)
    for tab in openpyxl.load_workbook(path):
        head, *rows = tab.iter_rows(values_only=True)
        names = [str(name).split(" [")[0] for name in head]
        found[tab.title] = [dict(zip(names, row, strict=True)) for row in rows]
    return found


def having(row, state):
    return tuple(name.replace("fi", "r") for name in FREEDOMS if row[name] == state)


def springs(row):
    flexible = (name for name in FREEDOMS if row[name] == "Flexible")
    return tuple((n.replace("fi", "r"), row[f"Stiffness {FREEDOMS[n]}"] * 1e6) for n in flexible)


def contacts(row):
    """A support in tension prevents a movement along its axis."""
    for name in (name for name in FREEDOMS if row[name].endswith(" only")):
        is_flexible = row[name].startswith("Flexible ")
        stiffness = row[f"Stiffness {FREEDOMS[name]}"] * 1e6 if is_flexible else r.RIGID
        yield r.Contact(
            row["Node"], name, "-" if "tension" in row[name].lower() else "+", 0, stiffness
        )


def point(row):
    return tuple(float(row[f"Coordinate {axis}"]) for axis in "XYZ")


def model_of(saf):
    materials, sections, members = {row["Name"]: row for row in saf["StructuralMaterial"]}, {}, {}
    for row in saf["StructuralCrossSection"]:
        own = materials[row["Material"]]
        depth, width = (float(side) / 1e3 for side in row["Parameters"].split(";"))
        assert width * depth**3 / 12 == pytest.approx(row["Iy"])
        sections[row["Name"]] = r.Section(
            *(own["E modulus"] * 1e6, row["A"], row["Iz"], row["Iy"], own["G modulus"] * 1e6),
            J=row["It"],
            alpha=own["Thermal expansion"],
            mass=own["Unit mass"] * row["A"],
            Iw=row.get("Iw") or 0.0,
        )
    nodes = {row["Name"]: point(row) for row in saf["StructuralPointConnection"]}
    for row in saf["StructuralCurveMember"]:
        name, kind = row["Name"], row["Behaviour in analysis"]
        given = {"bar": kind != "Standard", "only": ONLY.get(kind)}
        for joint in (j for j in saf["RelConnectsStructuralMember"] if j["Member"] == name):
            end = {"Begin": "start", "End": "end"}[joint["Position"]]
            given |= {f"release_{end}": having(joint, "Free"), f"spring_{end}": springs(joint)}
        for bed in (bed for bed in saf["StructuralCurveConnection"] if bed["Member"] == name):
            given["foundation"] = springs(bed)
        start, *inner, end = row["Nodes"].split(";")
        assert row["Segments"] == ("Circular Arc" if inner else "Line")
        given |= {"through": nodes.pop(inner[0])} if inner else {}
        given |= {"y_axis": point(row), "roll": math.radians(row["LCS Rotation"])}
        members[name] = r.Member(start, end, row["Cross section"], **given)
    bodies = defaultdict(tuple)
    for row in saf["RelConnectsRigidLink"]:
        assert len(having(row, "Rigid")) == 6
        master, slave = row["Nodes"].split(";")
        bodies[master] += (slave,)
    bodies = {n: r.RigidBody((n, *own), structure.FREEDOMS) for n, own in bodies.items()}
    supports = {row["Node"]: having(row, "Rigid") for row in saf["StructuralPointSupport"]}
    elastic = {row["Node"]: springs(row) for row in saf["StructuralPointSupport"] if springs(row)}
    stops = {c.node + c.freedom: c for row in saf["StructuralPointSupport"] for c in contacts(row)}
    return r.Model(
        3, nodes, sections, members, supports, elastic, rigid_bodies=bodies, contacts=stops
    )


def loads_of(saf, load_case):
    def rows(kind):
        return (row for row in saf[f"Structural{kind}"] if row["Load case"] == load_case)

    def along(row, value):
        return tuple(map(float, 1e3 * value * np.eye(3)["xyz".index(row["Direction"][-1].lower())]))

    def line(row):
        end = row["Value 2"] if row["Distribution"] == "Trapez" else row["Value 1"]
        return along(row, row["Value 1"]), along(row, end), (row["Start point"], row["End point"])

    for kind, key in (("PointAction", "force"), ("PointMoment", "moment")):
        for row in rows(kind):
            size, local = {key: along(row, row["Value"])}, row["Coordinate system"] == "Local"
            if row["Force action"] == "In node":
                yield r.NodeLoad(row["Reference node"], **size)
            else:
                yield r.PointLoad(row["Reference member"], row["Position x"], local=local, **size)
    for row in rows("CurveAction"):
        how = (row["Coordinate system"] == "Local", row["Location"] == "Projection")
        arm = (0.0, row["Eccentricity ey"] / 1e3, row["Eccentricity ez"] / 1e3)
        yield r.DistributedLoad(row["Member"], *line(row), *how, arm)
    for row in rows("CurveMoment"):
        start, end, span = line(row)
        yield r.DistributedTorque(row["Member"], start[0], end[0], span)
    for row in rows("CurveActionThermal"):
        yield r.Temperature(row["Member"], row["deltaT"])
    nodes = {row["Name"]: row["Node"] for row in saf["StructuralPointSupport"]}
    for row in rows("PointSupportDef"):
        freedom = row["Direction"].lower().rjust(2, "u")
        value = row["Translation value" if freedom[0] == "u" else "Rotation value"]
        yield r.Settlement(nodes[row["Point support"]], freedom, value / 1e3)


@pytest.mark.parametrize(
    "case_id",
    [
        *("portal-semi-rigid", "clamped-beam-support-movements", "winkler-central-force"),
        *(
            "skew-boom-with-reversing-loads",
            "sprung-shaft-trapezoidal-torque",
            "two-temperatures-on-one-bar",
        ),
        *(
            "member-loads-at-a-hinge",
            "cantilever-vibration",
            "self-weight-combination",
            "column-fixed-pinned",
        ),
        *("boom-with-two-stays", "beam-on-three-one-way-springs", "two-spans-lifting-off"),
    ],
)
def test_the_file_holds_the_case(case_id):
    assert cli("export", case_id, "--format", "saf").status == 0
    saf = sheets_of(f"{case_id}.saf.xlsx")
    (case,) = read_cases(selection=Selection([case_id]))
    model, statement, statuses = model_of(saf), Statement(case, z_up=True), set()
    for position, check in enumerate(case.checks):
        if (readings := statement.readings(check)) and "indeterminacy" not in check.quantity:
            loads, values = tuple(loads_of(saf, check.load_case)), []
            for reading, sign in readings:
                problem = r.Problem(model, loads, reading.analysis, (reading.probe,))
                try:
                    values.append(sign * r.load_solver("fem").solve(problem)[reading.probe])
                except r.Refusal as refusal:
                    values.append(refusal)
            statuses.add(judge(case, position, "saf", values, 1e-4).status)
    assert statuses == {"pass"}


@pytest.mark.parametrize(
    ("case_id", "cause"),
    [
        ("shear-cantilever", "shear areas"),
        ("triangle-on-inclined-roller", "their own axes"),
        ("two-masses-on-beam", "mass at nodes"),
        ("heated-propped-cantilever", "gradient"),
        ("rigid-beam-between-pins", "rigid members"),
        ("jack-beside-a-spring", "a spring and a support"),
    ],
)
def test_what_it_cannot_hold_is_refused(case_id, cause):
    outcome = cli("export", case_id, "--output", "m.xlsx")
    assert (outcome.status, cause in outcome.err) == (2, True)
    assert not Path("m.xlsx").exists()


IN_SPACE = (
    *("dimension = 2", "dimension = 3", "[0, 0]", "[0, 0, 0]"),
    *('["L", 0]', '["L", 0, 0]\nC = [3, 1, 1]', '["ux", "uy", "rz"]', '"fixed"'),
    *('Iz = "I"', 'Iz = "I", Iy = 2e-5, J = 1e-6, nu = 0.3, Iw = 1e-7'),
    *("[model.supports]", '[model.rigid_bodies]\nF = { nodes = ["B", "C"] }\n[model.supports]'),
)
TIP = '{ node = "B", fy = "-P" }'


def test_a_rolled_arc_keeps_its_axes_and_its_loads():
    changes = (
        *IN_SPACE,
        *('section = "s" }', 'section = "s", through = [1, 1, 0.5], roll = "25 deg" }'),
        *(TIP, '{ member = "AB", qz = -5, projected = true, eccentricity = [0.1, -0.2] }'),
    )
    write_case(*changes)
    assert cli("export", "tip", "--cases", "tip.toml").status == 0
    saf, case = sheets_of("tip.saf.xlsx"), case_of(*changes)
    read = model_of(saf)
    for at in (0, 0.3, 1):
        for find in (geometry.member_point, geometry.member_axes):
            found, stated = (find(model, model.members["AB"], at) for model in (read, case.model))
            assert np.array(found) == pytest.approx(np.array(stated), abs=1e-9)
    # Only the arc's normal means the same at each place along it.
    normal = geometry.member_arc(read, read.members["AB"]).normal
    assert geometry.parallel(read.members["AB"].y_axis, normal)
    assert tuple(loads_of(saf, "down")) == case.loads("down")
    assert list(read.rigid_bodies.values()) == list(case.model.rigid_bodies.values())
    assert read.sections["s"].Iw == 1e-7


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("A = 0.01", 'A = { along = "0.02 - s/100" }', "sections that vary"),
        ("Iw = 1e-7", "shear_centre = [0.1, 0]", "shear centre"),
        ('section = "s" }', 'section = "s", bow_y = 0.01 }', "bow"),
        ('"fixed"', '["fixed", "warp"]', "hold warping"),
        ('["B", "C"]', '["B", "C"], plane = "XY"', "one plane"),
        (TIP, '{ member = "AB", qy = { along = "-s^2" } }', "polynomial"),
        (TIP, '{ member = "AB", misfit = 0.002 }', "too long"),
        (TIP, '{ member = "AB", at = 1, fy = -1, eccentricity = [0.1, 0] }', "off the centroid"),
    ],
)
def test_what_has_no_column_is_refused(old, new, cause):
    write_case(*IN_SPACE, old, new)
    outcome = cli("export", "tip", "--cases", "tip.toml")
    assert (outcome.status, cause in outcome.err.partition("SAF cannot hold")[2]) == (2, True)


SHAKEN = (
    *('Iz = "I"', 'Iz = "I", mass = 80', '"uy(B)"', '"uy(B)"\nanalysis = "early"'),
    *("[model]", '[analyses]\nearly = { type = "transient", time = 0.1, damping = 0.05 }\n[model]'),
)


def test_settings_are_named_as_missing_from_the_file():
    write_case(*SHAKEN)
    outcome = cli("export", "tip", "--cases", "tip.toml")
    assert "worksheet: transient response; one damping ratio" in outcome.err + outcome.out
    assert [load.force for load in loads_of(sheets_of("tip.saf.xlsx"), "down")] == [(0, 0, -1e4)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("dimension = 2", 'dimension = 2\ndampers.D = { nodes = "B", uy = 5 }', "dampers"),
        (TIP, '{ path = ["AB"], speed = 20, fy = -1 }', r.FEATURES["moving_load"]),
    ],
)
def test_dampers_and_moving_forces_are_refused(old, new, cause):
    write_case(*SHAKEN, old, new)
    outcome = cli("export", "tip", "--cases", "tip.toml")
    assert (outcome.status, cause in outcome.err.partition("SAF cannot hold")[2]) == (2, True)


def with_contacts(*contacts):
    listed = "".join(f'c{n} = {{ node = "B", {own} }}\n' for n, own in enumerate(contacts))
    return "[model.supports]", f"[model.contacts]\n{listed}[model.supports]"


FLOOR, CEILING = 'freedom = "uy", push = "+"', 'freedom = "uy", push = "-"'
LARGE = ('name = "', 'analysis = "large_displacement"\nname = "')


@pytest.mark.parametrize(
    ("contact", "state"),
    [(FLOOR, "Compression only"), (f"{CEILING}, stiffness = 2e6", "Flexible tension only")],
)
def test_a_contact_keeps_its_sense_when_it_stands_up(contact, state):
    write_case(*with_contacts(contact))
    assert cli("export", "tip", "--cases", "tip.toml").status == 0
    _, tip = sheets_of("tip.saf.xlsx")["StructuralPointSupport"]
    assert (tip["uz"], tip.get("Stiffness Z")) == (state, 2 if "Flexible" in state else None)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (with_contacts(f"{FLOOR}, gap = 0.001"), r.FEATURES["gap"]),
        (with_contacts('freedom = "rz", push = "+"'), "a contact in rotation"),
        (with_contacts(FLOOR, f"{CEILING}, stiffness = 5"), "shares its freedom"),
        (
            (*LARGE, 'section = "s" }', 'section = "s", type = "cable" }', '"Mz(', '"N('),
            "catenaries",
        ),
        (
            ('Iz = "I"', 'Iz = "I", Mpz = 5e4', '"uy(B)"', '"uy(B)"\nanalysis = "plastic"'),
            "yield in bending",
        ),
    ],
)
def test_nonlinear_parts_without_a_column_are_refused(changes, cause):
    write_case(*changes)
    outcome = cli("export", "tip", "--cases", "tip.toml")
    assert (outcome.status, cause in outcome.err.partition("SAF cannot hold")[2]) == (2, True)


def test_large_displacement_is_named_as_missing_from_the_file():
    write_case(*LARGE)
    outcome = cli("export", "tip", "--cases", "tip.toml")
    assert "worksheet: large-displacement statics." in outcome.err + outcome.out
