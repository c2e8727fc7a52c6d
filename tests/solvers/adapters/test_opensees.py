"""The OpenSees adapter against the built-in solvers, and the findings that the docs show."""

import math
import random
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from refcases.errors import Refusal, Undetermined, Unsupported
from refcases.hunting.generate.problems import random_problem
from refcases.hunting.judge.agreement import disagreements
from refcases.model.features import DYNAMIC_FEATURES, problem_features
from refcases.model.loads import DistributedLoad, NodeLoad, Settlement, Temperature
from refcases.model.probes import REACTIONS, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, RIGID, Member, Model, Section, Tie
from refcases.running.engines.choice import SolverChoice, open_engine
from refcases.solvers.adapters.opensees import OpenSeesSolver
from refcases.solvers.fem import FemSolver
from refcases.transform.outcomes import outcome
from refcases.transform.transformed import NotRecoverable
from support.cli import spawn
from support.findings import Findings
from support.optional import require_module

require_module("openseespy", "opensees")

FINDINGS = Findings("opensees")
CLAMP = ("ux", "uy", "rz")
DOWN = (0.0, -1.0, 0.0)
reference = FemSolver().solve


@pytest.fixture(scope="module")
def opensees():
    with open_engine(SolverChoice("opensees")) as engine:
        yield engine


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)


def assert_agrees(engine, problem, tolerance=1e-6):
    expected, found = outcome(reference, problem), dict(engine.solve(problem))
    for probe in problem.probes:
        if isinstance(found[probe], Unsupported):
            assert re.search("bar|nothing stiffens", str(found[probe]))
            found[probe] = NotRecoverable()
    assert any(isinstance(answer, float) for answer in found.values())
    assert not disagreements(problem, expected, found, tolerance, reference)


def beam(loads, analysis, probes, far_end=("uy",), section=None, **member):
    model = Model(
        2,
        {"A": (0.0, 0.0, 0.0), "B": (1.0, 0.0, 0.0)},
        {"s": Section(E=1.0, A=1e4, Iz=1.0, alpha=1e-5, **(section or {}))},
        {"AB": Member("A", "B", "s", **member)},
        {"A": CLAMP, "B": far_end},
    )
    return Problem(model, tuple(loads), analysis, tuple(probes))


# Each set leaves out one side of every pair of features on which OpenSees is known to be wrong.
@pytest.mark.parametrize(
    "without",
    [
        {"hinge", "offset", "3d", "arc", "rigid_body"},
        {"hinge", "offset", "shear_strain", "arc", "warping", "rigid_body"},
        {"hinge", "offset", "trapezoidal_load", "arc", "warping", "rigid_body"},
        {"trapezoidal_load", "point_load", "partial_load", "temperature_gradient", "shear_strain"}
        | {"arc", "warping", "rigid_body"},
        {"hinge", "offset", "trapezoidal_load", "temperature", "warping", "tie", "link"},
    ],
    ids=["plane", "space-trapezoids", "space-shear", "hinges-and-offsets", "arcs-and-bodies"],
)
def test_random_statics(opensees, without):
    # Each set leaves out one side of every pair of features that has a recorded defect.
    # Stiff springs and large areas cost the digits between this and round-off.
    features = OpenSeesSolver.features - without - {"rigid_axial", "free", *DYNAMIC_FEATURES}
    for seed in range(30):
        problem = random_problem(random.Random(seed), features, "static", ill_posed=0)
        found = opensees.solve(problem).values()
        if not all(isinstance(answer, Unsupported) for answer in found):
            assert_agrees(opensees, problem, 1e-5)


@pytest.mark.parametrize(
    "squeeze",
    [NodeLoad("B", (-10.0, 0.0, 0.0)), Settlement("B", "ux", -1e-3), Temperature("AB", dT=100.0)],
    ids=["force", "settlement", "temperature"],
)
def test_second_order_uses_the_first_order_axial_force(opensees, squeeze):
    probes = [Probe(q, member="AB", at=at) for q in ("uy", "Vy", "Mz") for at in (0.0, 0.4)]
    loads = [squeeze, DistributedLoad("AB", DOWN, DOWN), Settlement("B", "uy", 0.001)]
    far_end = ("uy",) if isinstance(squeeze, NodeLoad) else ("ux", "uy")
    # A heated beam has only the P-delta of its chord, which converges as the square.
    tolerance = 1e-3 if isinstance(squeeze, Temperature) else 1e-6
    assert_agrees(opensees, beam(loads, "second_order", probes, far_end), tolerance)


@pytest.mark.parametrize("rotary", [0.0, 1e-4, 0.003])
@pytest.mark.parametrize("loads", [[], [Settlement("B", "ux", -1e-3)]], ids=["free", "prestressed"])
def test_frequencies_and_modes(opensees, loads, rotary):
    probes = [Probe("frequency", mode=k) for k in (1, 2, 3)]
    probes += [Probe("uy", member="AB", at=at, mode=2) for at in (0.2, 0.45, 0.8)]
    section = {"mass": 1.0, "rotary_z": rotary}
    assert_agrees(opensees, beam(loads, "vibration", probes, ("ux", "uy"), section))


def test_a_mode_beyond_the_masses_has_no_frequency(opensees):
    problem = beam([], "vibration", [Probe("frequency", mode=k) for k in (1, 2, 9)], far_end=())
    problem = replace(problem, model=replace(problem.model, masses={"B": (("uy", 3.0),)}))
    expected = [1 / (2 * math.pi), math.inf, math.inf]
    assert list(opensees.solve(problem).values()) == pytest.approx(expected)


def test_frequencies_converge_as_the_fourth_power():
    probe = Probe("frequency", mode=1)
    problem = beam([], "vibration", [probe], section={"mass": 1.0})
    errors = []
    for elements in (8, 16):
        with open_engine(SolverChoice("opensees", {"elements": elements})) as engine:
            errors.append(engine.solve(problem)[probe] / reference(problem)[probe] - 1)
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.05)


def test_a_reaction_includes_what_a_tie_brings(opensees):
    problem = beam([NodeLoad("B", DOWN)], "static", [Probe("Ry", node="A")], far_end=())
    tied = replace(problem.model, ties={"T": Tie("A", "B", ("uy",))})
    assert_agrees(opensees, replace(problem, model=tied))


def space_trapezoid(**member):
    section = Section(E=1.0, A=10.0, Iz=1.0, Iy=2.0, G=0.4, J=1.0)
    nodes = {"A": (0.0, 0.0, 0.0), "B": (1.0, 2.0, 2.0)}
    members = {"AB": Member("A", "B", "s", **member)}
    model = Model(3, nodes, {"s": section}, members, {"A": FREEDOMS, "B": ("ux", "uy", "uz")})
    load = DistributedLoad("AB", (1.0, 2.0, 3.0), (4.0, -1.0, 0.0), (0.2, 0.9))
    return Problem(model, (load,), "static", tuple(Probe(q, node="A") for q in REACTIONS))


@pytest.mark.parametrize("hinges", [(), ("ry", "rz")])
def test_a_space_trapezoid_is_exact(opensees, hinges):
    assert_agrees(opensees, space_trapezoid(release_end=hinges), 1e-7)


def test_a_trapezoid_on_a_space_bar_is_unsupported(opensees):
    answers = opensees.solve(space_trapezoid(bar=True)).values()
    assert {str(answer) for answer in answers} == {"a trapezoidal load on a space bar"}


def test_a_mode_within_a_bar_is_unsupported(opensees):
    probes = [Probe("frequency", mode=1), Probe("frequency", mode=2), Probe("ux", node="B", mode=2)]
    problem = beam([], "vibration", probes, section={"mass": 1.0}, bar=True)
    first, *others = opensees.solve(problem).values()
    assert first == pytest.approx(math.sqrt(3e4) / (2 * math.pi))
    assert all(isinstance(answer, Unsupported) for answer in others)


@pytest.mark.parametrize(("share", "kind"), [(0.99, float), (1.01, Refusal)])
def test_second_order_is_refused_from_the_buckling_load(opensees, share, kind):
    probe, load = Probe("uy", node="B"), NodeLoad("B", (-share * math.pi**2 / 4, 1.0, 0.0))
    assert isinstance(opensees.solve(beam([load], "second_order", [probe], ()))[probe], kind)


def test_the_mode_of_a_large_area_is_not_reported(opensees):
    probes = [Probe("frequency", mode=1), Probe("frequency", mode=2), Probe("ux", node="B", mode=2)]
    problem = beam([], "vibration", probes, far_end=())
    sections = {"s": Section(E=1.0, A=RIGID, Iz=1.0)}
    model = replace(problem.model, sections=sections, masses={"B": (("ux", 3.0), ("uy", 3.0))})
    first, *others = opensees.solve(replace(problem, model=model)).values()
    assert first == pytest.approx(1 / (2 * math.pi))
    assert all(isinstance(answer, Unsupported) for answer in others)


def test_a_singular_matrix_is_a_refusal(opensees):
    probe = Probe("uy", node="B")
    answers = opensees.solve(beam([NodeLoad("B", DOWN)], "static", [probe], far_end=(), bar=True))
    assert isinstance(answers[probe], Refusal)


def test_a_held_rotation_is_neither_answered_nor_refused(opensees):
    node, end = Probe("rz", node="B"), Probe("rz", member="AB", at=1.0)
    loads = [DistributedLoad("AB", DOWN, DOWN)]
    problem = beam(loads, "static", [node, end], release_end=("rz",))
    assert isinstance(reference(problem)[node], Undetermined)
    answers = opensees.solve(problem)
    assert isinstance(answers[node], Unsupported)
    assert answers[end] == pytest.approx(1 / 48)


def test_an_offset_has_no_second_order(opensees):
    problem = beam([NodeLoad("B", DOWN)], "second_order", [], offset_start=(0.1, 0.0, 0.0))
    assert opensees.description.lacks(problem_features(problem)) == "offset with second_order"


def test_the_command_runs_a_case(tmp_path):
    done = spawn("run", "gantry-pinned", "--solver", "opensees", "--format", "json", cwd=tmp_path)
    assert done.status == 0
    assert "pass" in {result["status"] for result in done.results} <= {"pass", "unsupported"}


@pytest.mark.parametrize("elements", [0, 2.5, True, "many"])
def test_a_bad_option(elements):
    with pytest.raises(ValueError, match="elements must be a whole number from 1"):
        OpenSeesSolver(elements)


def test_a_missing_blas_is_explained():
    done = python(
        "import sys\n"
        "class NoBlas:\n"
        "    def find_spec(self, name, *_):\n"
        "        if name.startswith('openseespy') and name.split('.')[0] != 'openseespy':\n"
        "            raise ImportError('libblas.so.3: cannot open shared object file')\n"
        "sys.meta_path.insert(0, NoBlas())\n"
        "from refcases.solvers.opensees import OpenSeesSolver\n"
        "print('imported')\n"
        "OpenSeesSolver()\n"
    )
    assert done.stdout == "imported\n"
    assert "apt-get install libblas3" in done.stderr


@pytest.mark.parametrize("key", FINDINGS.by_key)
def test_a_finding_reproduces(key):
    assert FINDINGS.run(key) == 0


def test_the_known_list_is_complete():
    assert FINDINGS.gaps() == []


def test_the_page_shows_the_known_list():
    assert FINDINGS.written_page() == FINDINGS.generated_page()


def test_every_band_bounds_its_deviation():
    numbers = (entry for entry in FINDINGS.known.known if not entry.error)
    assert all(entry.band and all(map(math.isfinite, entry.band)) for entry in numbers)
