"""Drawings against beam theory, and for every feature of the model."""

import math
import random
import re
from collections import defaultdict
from dataclasses import replace

import pytest

from refcases import FEATURES, DistributedLoad, NodeLoad, PointLoad, Settlement
from refcases.cases.coverage import coverage
from refcases.cases.library import Selection, read_cases
from refcases.hunting.generate.problems import random_problem
from refcases.model import geometry
from refcases.tools.publishing.drawing.canvas import RED
from refcases.tools.publishing.drawing.figures import CaseFigures
from refcases.tools.publishing.drawing.plots import tracing
from refcases.tools.publishing.drawing.sampling import Sampler
from refcases.tools.publishing.drawing.view import choose_projection
from support.cases import case_of, check
from support.drawings import labels, paths

# The cantilever is 3 m long, with EI = 210 GPa * 8e-5 m^4.
L, EI = 3, 1.68e7
SIMPLY_SUPPORTED = ('A = ["ux", "uy", "rz"]', 'A = ["ux", "uy"]\nB = ["uy"]')


@pytest.fixture(autouse=True)
def coarse_plots(monkeypatch):
    """Each point of a plot costs a solve, and test_plots.py looks at the curves."""
    monkeypatch.setattr(tracing, "MOST_POINTS", 0)
    monkeypatch.setattr(tracing, "_FIRST_STEPS", 2)


def assert_drawable(case):
    figures = CaseFigures(case)
    drawn = [figures.structure(), *map(figures.loads, case.load_cases)]
    for _, _, responses, remarks in figures.responses():
        assert "broke down" not in "".join(remarks)
        drawn += responses
    for figure in drawn:
        assert paths(figure) and not re.search(r"\b(nan|inf)\b", figure.svg.text), case.id
        assert figure.svg.width < 900 and figure.svg.height < 600, case.id


def test_a_cantilever_is_drawn_as_it_behaves():
    figures = CaseFigures(case_of())
    assert {"A", "B", "AB", "3 m", "X", "Y"} == set(labels(figures.structure()))
    for name, sense in (("down", 1), ("up", -1)):
        ((tail, tip),) = paths(figures.loads(name), stroke=RED)
        assert sense * (tip - tail).imag > 20 and "10 kN" in labels(figures.loads(name))
    (_, _, (shape, shear, moment), _), _ = figures.responses()
    assert "largest about 5.4 mm" in shape.caption  # PL^3/3EI
    assert paths(shape)[-1][-1].imag > 10
    assert (labels(shear), labels(moment)) == (["−10"], ["−30"])
    assert moment.caption == "Bending moment Mz (kN·m)"
    # It hogs, so the top is in tension.
    assert min(point.imag for point in paths(moment, fill=RED)[0]) < -20


@pytest.mark.parametrize(("couple", "sense"), [(5, -1), (-5, 1)])
def test_a_positive_couple_turns_anticlockwise(couple, sense):
    figure = CaseFigures(case_of('fy = "-P"', f"mz = {couple}")).loads("down")
    a, b, c = paths(figure, stroke=RED)[0][0:13:6]
    assert sense * ((c - b) / (b - a)).imag > 0


def test_diagrams_have_their_true_peaks_and_jumps():
    sampler = Sampler(case_of(*SIMPLY_SUPPORTED).model)
    _, forces = sampler.statics((DistributedLoad("AB", (0, 0, 0), (0, -1, 0)),), "static")
    peak = max(forces["Mz"]["AB"], key=lambda point: point[1])
    assert peak == pytest.approx((1 / math.sqrt(3), L**2 / (9 * math.sqrt(3))))
    assert "N" not in forces
    _, forces = sampler.statics((PointLoad("AB", 0.3, (0, -1, 0)),), "static")
    assert [v for s, v in forces["Vy"]["AB"] if abs(s - 0.3) < 1e-6] == pytest.approx([-0.7, 0.3])


def test_round_off_is_not_drawn_as_a_force():
    sampler = Sampler(case_of(*SIMPLY_SUPPORTED).model)
    shape, forces = sampler.statics((Settlement("B", "uy", -0.0137),), "static")
    assert forces == {} and shape.largest == pytest.approx(0.0137)


def test_a_buckling_mode_is_the_sine():
    sampler = Sampler(case_of(*SIMPLY_SUPPORTED).model)
    ((_, factor, shape),) = sampler.modes((NodeLoad("B", (-1, 0, 0)),), "buckling", [2])
    assert factor == pytest.approx(4 * math.pi**2 * EI / L**2)
    for s, (_, v, _) in shape.members["AB"]:
        assert abs(v) / shape.largest == pytest.approx(abs(math.sin(2 * math.pi * s)), abs=1e-4)


def test_a_mechanism_has_a_drawing_and_no_response():
    figures = CaseFigures(case_of('"uy", "rz"]', '"uy"]', extra=check("refused(uy(B))")))
    assert "AB" in labels(figures.structure())
    for _, _, drawn, remarks in figures.responses():
        assert drawn == [] and "mechanism" in remarks[0]


def test_names_stay_text():
    name = "</text><script>&"
    case = case_of("AB = {", f'"{name}" = {{', '"Mz(AB, 0)"', '"RMz(A)"')
    assert name in labels(CaseFigures(case).structure())


def test_a_space_model_is_seen_from_above_and_not_mirrored():
    (case,) = read_cases(selection=Selection(["crossed-beams"]))
    project = choose_projection(case)
    assert project((0, 0, 1)).real == 0 and project((0, 0, 1)).imag < 0
    assert geometry.cross(project.right, project.up)[2] > 0


def test_random_structures_can_be_drawn():
    rng, plain = random.Random(6), case_of()
    for _ in range(20):
        problem = random_problem(rng, FEATURES)
        asked = replace(plain.checks[0], probes=((problem.analysis, problem.probes[0]),))
        asked = replace(asked, settings=problem.settings, start="up" if problem.start else None)
        loads = {"down": problem.loads} | ({"up": problem.start} if problem.start else {})
        assert_drawable(replace(plain, model=problem.model, load_cases=loads, checks=(asked,)))


def test_every_feature_of_the_library_can_be_drawn():
    cases = read_cases()
    having = defaultdict(set)
    for (feature, _), ids in coverage(cases).items():
        having[feature] |= ids
    chosen = {min(ids) for ids in having.values()}
    assert len(chosen) > 20
    for case in (case for case in cases if case.id in chosen):
        assert_drawable(case)
