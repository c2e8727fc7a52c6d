"""What the model gains is declined by every solver, and carried by everything that is derived."""

import json
import random
from dataclasses import dataclass, replace
from typing import Annotated

import pytest

import refcases
from refcases import Member, Model, NodeLoad, Probe, Problem, Section, Unsupported
from refcases.cases.casefile.writer import problem_tables
from refcases.hunting.generate.problems import random_problem
from refcases.model import serial
from refcases.model.analyses import ANALYSES, AnalysisType, Settings
from refcases.model.description import About
from refcases.model.dimension import FORCE, FREQUENCY, LENGTH
from refcases.model.features import problem_features
from refcases.model.loads import LOAD_KINDS
from refcases.model.structure import Vector
from refcases.running.engines.discovery import registered
from refcases.running.engines.messages import protocol_schema
from refcases.transform.rescaling import change_units, scale_loads
from refcases.transform.rotation import Rotation, rotate
from support.optional import require_module, require_program

MODEL = Model(
    2,
    {"A": (0.0, 0.0, 0.0), "B": (2.0, 0.0, 0.0)},
    {"s": Section(E=2e11, A=0.01, Iz=1e-5)},
    {"AB": Member("A", "B", "s")},
    {"A": ("ux", "uy", "rz")},
)
PLAIN = Problem(MODEL, (NodeLoad("B", (0.0, -1.0, 0.0)),), "static", (Probe("uy", node="B"),))
MODULES = {"pynite": "Pynite", "opensees": "openseespy", "anastruct": "anastruct"}
MODULES |= {"frame3dd": "pyframe3dd", "oofem": "oofem", "pycba": "pycba"}


@dataclass(frozen=True)
class Wind:
    member: Annotated[str, About("Where", names="members")]
    drag: Annotated[Vector, About("How much", FORCE.per(LENGTH), axes="global", keys=tuple("xyz"))]


@dataclass(frozen=True)
class Hum(Settings):
    frequency: Annotated[float, About("Of the loads", FREQUENCY)]


WINDY = replace(PLAIN, loads=(*PLAIN.loads, Wind("AB", (3.0, 0.0, 0.0))))
HUMMING = replace(PLAIN, analysis="hum", settings=Hum(10.0))


@pytest.fixture
def grown(monkeypatch):
    monkeypatch.setitem(LOAD_KINDS, Wind, "wind")
    monkeypatch.setitem(ANALYSES, "hum", AnalysisType("a hum", inertia=True, settings=Hum))
    for name in ("wind", "hum"):
        monkeypatch.setitem(refcases.FEATURES, name, "new")


@pytest.mark.parametrize("in_the_tables", [False, True])
@pytest.mark.parametrize("name", registered())
def test_every_solver_declines_what_it_does_not_list(name, in_the_tables, request):
    if name in MODULES:
        require_module(MODULES[name], name)
    if name.startswith("calculix"):
        require_program("ccx", "calculix-ccx")
    if in_the_tables:
        request.getfixturevalue("grown")
    solver = refcases.load_solver(name)
    assert solver.solve(PLAIN)[PLAIN.probes[0]] == pytest.approx(-8 / 6e6, rel=1e-2)
    asking = replace(PLAIN, probes=(Probe("stress", node="B"),))
    for problem, feature in ((WINDY, "wind"), (HUMMING, "hum"), (asking, "stress")):
        assert problem_features(problem) - solver.features == {feature}
        with pytest.raises(Unsupported, match=feature):
            solver.solve(problem)


@pytest.mark.usefixtures("grown")
def test_a_described_load_needs_nothing_more():
    assert serial.decode_problem(json.loads(json.dumps(serial.encode_problem(WINDY)))) == WINDY
    assert change_units(WINDY, 1000, 1).problem.loads[1].drag == (0.003, 0, 0)
    assert scale_loads(WINDY, 2).loads[1].drag == (6, 0, 0)
    assert rotate(WINDY, Rotation.from_quaternion(1, 0, 0, 1)).problem.loads[1].drag == (0, 3, 0)
    assert problem_tables(WINDY)["load_cases"]["loads"][1] == {"member": "AB", "x": 3}


@pytest.mark.usefixtures("grown")
def test_settings_follow_their_analysis():
    data = serial.encode_problem(HUMMING)
    assert data["settings"] == {"frequency": 10} and serial.decode_problem(data) == HUMMING
    assert change_units(HUMMING, 1, 1, time=1000).problem.settings == Hum(0.01)
    assert "settings" not in serial.encode_problem(PLAIN)


def test_the_schema_describes_every_field_and_admits_every_problem():
    jsonschema = pytest.importorskip("jsonschema")
    schema = protocol_schema()
    for name in ("Problem", "Model", "Member", "Section", "Probe", "PointLoad"):
        assert all(f["description"] for f in schema["$defs"][name]["properties"].values())
    assert "in m^4" in schema["$defs"]["Section"]["properties"]["Iz"]["description"]
    validator = jsonschema.Draft202012Validator(schema)
    for seed in range(12):
        problem = random_problem(random.Random(seed), refcases.FEATURES)
        data = serial.encode_problem(replace(problem, probes=problem.probes[-9:]), exact=True)
        validator.validate({"type": "solve", "id": 1, "problem": data})
    assert not validator.is_valid({"type": "solve", "id": 1, "problem": data | {"analysis": "x"}})
