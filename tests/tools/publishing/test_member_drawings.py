"""Drawings of arcs, tapers and thin-walled members, against their geometry and theory."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from refcases import NodeLoad
from refcases.tools.publishing.drawing.canvas import AMBER, BLUE, FAINT, GREEN, INK, RED
from refcases.tools.publishing.drawing.figures import CaseFigures
from refcases.tools.publishing.drawing.sampling import Sampler
from support.cases import case_of, check
from support.drawings import labels

TIP = '{ node = "B", fy = "-P" }'
# Over the cantilever's span of 3 m, so of radius 1.5 m.
SEMICIRCLE = ('section = "s" }', 'section = "s", through = [1.5, 1.5] }')
THIN_WALLED = (
    *("dimension = 2", "dimension = 3", "[0, 0]", "[0, 0, 0]", '["L", 0]', '["L", 0, 0]'),
    *('["ux", "uy", "rz"]', '["fixed", "warp"]'),
    *('Iz = "I"', 'Iz = "I", Iy = 4e-5, J = 1e-7, G = 8e10, Iw = 1e-7'),
)


def paths(figure, **attributes):
    return [
        np.array([complex(*map(float, p)) for p in re.findall(r"([-\d.]+),([-\d.]+)", e.get("d"))])
        for e in ElementTree.fromstring(figure.svg.text).iterfind("{*}path")
        if {k.replace("_", "-"): v for k, v in attributes.items()}.items() <= e.attrib.items()
    ]


def circle_of(figure):
    """The centre and the radius of the semicircle, on the paper."""
    axis = max(paths(figure, stroke=INK), key=len)
    centre, radius = (axis[0] + axis[-1]) / 2, abs(axis[-1] - axis[0]) / 2
    assert len(axis) > 20 and abs(axis - centre) == pytest.approx(radius, abs=0.2)
    return centre, radius


def test_an_arc_is_round_and_dimensioned_to_its_crown():
    figure = CaseFigures(case_of(*SEMICIRCLE)).structure()
    centre, radius = circle_of(figure)
    top = float(ElementTree.fromstring(figure.svg.text).get("viewBox").split()[1])
    assert top < centre.imag - radius and figure.svg.height < 320
    assert {"AB (R 1.5 m)", "3 m", "1.5 m"} <= set(labels(figure))


def test_a_pressure_points_to_the_centre_and_snow_lies_level():
    load = '{ member = "AB", qy = -2000, %s }'
    figure = CaseFigures(case_of(*SEMICIRCLE, TIP, load % 'axes = "local"')).loads("down")
    centre, radius = circle_of(figure)
    arrows = paths(figure, stroke=RED, stroke_width="0.9")
    assert len(arrows) > 10
    for tail, tip in arrows:
        assert abs(np.angle((tip - tail) / (centre - tail))) < 0.02 and abs(tip - centre) > radius
    figure = CaseFigures(case_of(*SEMICIRCLE, TIP, load % "projected = true")).loads("down")
    (top,) = paths(figure, stroke=RED, stroke_width="1")
    assert np.ptp(top.imag) < 0.2 and "2 kN/m projected" in labels(figure)


def test_a_polynomial_load_has_its_shape_and_its_peak():
    load = '{ member = "AB", qy = { along = "-8000*s*(1 - s)" } }'
    figure = CaseFigures(case_of(TIP, load)).loads("down")
    (top,) = paths(figure, stroke=RED, stroke_width="1")
    s, height = top.real / top.real[-1], top.imag[0] - top.imag
    assert height == pytest.approx(height.max() * 4 * s * (1 - s), abs=0.2)
    assert height.max() > 20 and "2 kN/m" in labels(figure)


def test_a_taper_a_bow_a_misfit_and_an_eccentricity_show():
    case = case_of(
        *('Iz = "I"', 'Iz = { along = "I*(1 - s/2)^3" }'),
        *('section = "s" }', 'section = "s", bow_y = -0.004 }'),
        *(TIP, '{ member = "AB", at = 0.5, fx = 5, eccentricity = [0.2, 0], misfit = -0.002 }'),
    )
    figure = CaseFigures(case).loads("down")
    (band,) = paths(figure, fill=FAINT)
    assert band[0].imag > 1.5 * band[len(band) // 2 - 1].imag > 0
    assert paths(figure, stroke=AMBER, stroke_dasharray="4 3")[0].imag.max() > 8
    assert all(point.imag < -10 for point in paths(figure, stroke=RED)[0])
    assert {"5 N, ey = 0.2 m", "ΔL = −2 mm"} <= set(labels(figure))


def test_the_moment_of_an_arc_stands_square_to_it():
    (_, _, figures, _), _ = CaseFigures(case_of(*SEMICIRCLE)).responses()
    centre, radius = circle_of(figures[-1])
    tops = max(paths(figures[-1], stroke=RED), key=len)[1:-1] - centre
    # The moment is the tip load times its lever, and the outside is in tension.
    lever = (1 - np.cos(np.angle(tops))) / 2
    assert abs(tops) - radius == pytest.approx(30 * lever, abs=0.3)


def test_warping_torsion_has_a_twist_and_a_bimoment():
    figures = CaseFigures(case_of(*THIN_WALLED, TIP, '{ node = "B", mx = 1000 }'))
    assert len(paths(figures.structure(), stroke=GREEN)) == 2
    (_, _, (shape, torque, bimoment), _), _ = figures.responses()
    k = math.sqrt(8e10 * 1e-7 / (210e9 * 1e-7))
    twist = 1000 / 8e3 * (3 - math.tanh(3 * k) / k)
    assert shape.caption.endswith(f"largest about {twist:.2g} rad") and paths(shape, fill=BLUE)
    assert (labels(torque), bimoment.caption) == (["1"], "Bimoment Bw (kN·m²)")
    assert labels(bimoment) == [f"−{math.tanh(3 * k) / k:.4g}"]


def test_a_torsional_mode_is_drawn_though_nothing_translates():
    asked = check("load_factor(1)", "1", analysis='"flexural_torsional"')
    case = case_of(*THIN_WALLED, TIP, '{ node = "B", fx = -1 }', extra=asked)
    push = (NodeLoad("B", (-1, 0, 0)),)
    ((_, _, shape),) = Sampler(case.model).modes(push, "flexural_torsional", [1])
    assert shape.largest == 0
    for s, twist in shape.twists["AB"]:
        expected = 1 - math.cos(math.pi * s / 2)
        assert abs(twist) / shape.largest_twist == pytest.approx(expected, abs=1e-4)
    *_, (_, _, (figure,), _) = CaseFigures(case).responses()
    assert figure.caption.endswith("twist alone") and paths(figure, fill=BLUE)
