"""Nonlinear states, load paths and mechanisms against their closed forms."""

import math

import pytest

from refcases.cases.library import Selection, read_cases
from refcases.model import geometry
from refcases.tools.publishing.drawing.canvas import BLUE, FAINT, GREEN, GREY, RED, WHITE
from refcases.tools.publishing.drawing.figures import CaseFigures
from refcases.tools.publishing.drawing.view import choose_projection
from support.cases import CANTILEVER, case_of, check
from support.drawings import circles, labels, paths

# The cantilever is 3 m long, with EI = 16,800 kN m².
L, EI = 3, 1.68e7
NO_CHECKS = (CANTILEVER[CANTILEVER.index("[[checks]]") :], "")
PROPPED = ('A = ["ux", "uy", "rz"]', 'A = "fixed"\nB = ["uy"]')
TIP = '{ node = "B", fy = "-P" }'


def drawn(*changes, extra):
    """By the start of its caption each figure, and the remarks."""
    made = list(CaseFigures(case_of(*NO_CHECKS, *changes, extra=extra)).responses())
    figures = [figure for _, _, own, _ in made for figure in own]
    return (
        lambda start: [figure for figure in figures if figure.caption.startswith(start)],
        " ".join(remark for *_, own in made for remark in own),
    )


def large(quantity):
    return check(quantity, 1, analysis='"large_displacement"')


def test_a_rolled_up_cantilever_is_a_true_circle():
    find, _ = drawn(TIP, f'{{ node = "B", mz = {math.tau * EI / L} }}', extra=large("rz(B)"))
    (shape,) = find("True shape")
    ((root, *_, tip),), (ring,) = paths(shape, stroke=FAINT), paths(shape, stroke=BLUE)
    radius = abs(tip - root) / math.tau
    assert [abs(p - root + 1j * radius) for p in ring] == pytest.approx([radius] * len(ring), 0.01)
    assert not find("Deflected") and not find("Axial") and not find("Shear")
    assert "rz(B) (rad)" in labels(find("Load path")[0])


def test_a_long_cable_hangs_inside_the_frame():
    cable = ('section = "s" }', 'section = "s", type = "cable", length = 9 }')
    pins = ('A = ["ux", "uy", "rz"]', 'A = "pinned"\nB = "pinned"')
    find, _ = drawn(*cable, *pins, TIP, '{ member = "AB", qy = -1 }', extra=large("N(AB, 0)"))
    (shape,) = find("True shape")
    ((left, *_, right),), (curve, _) = paths(shape, stroke=FAINT), paths(shape, stroke=BLUE)
    # 9 = 2 a sinh(1.5 / a), and the sag is a (cosh(1.5 / a) - 1).
    sag = max(point.imag for point in curve) - left.imag
    assert sag / abs(right - left) == pytest.approx(4.0025 / L, 0.01)
    assert shape.svg.height < 260


def test_a_peak_between_stations_has_its_true_value():
    pins = ('A = ["ux", "uy", "rz"]', 'A = "pinned"\nB = ["uy"]')
    find, _ = drawn(*pins, TIP, '{ member = "AB", qy = [0, -10] }', extra=large("rz(B)"))
    assert labels(find("Bending")[0]) == [f"{10 * L**2 / (9 * math.sqrt(3)):.4g}"]
    assert find("The same displacements ×")


def test_a_member_that_bends_toward_the_eye_is_seen_from_the_side():
    (case,) = read_cases(selection=Selection(["crossed-beams"]))
    usual = choose_projection(case)
    up, toward = (0, 0, 1), geometry.cross((0, 0, 1), usual.right)
    assert abs(usual(toward).real) < 1e-9
    assert abs(choose_projection(case, [(up, toward)])(toward).real) > 0.3


TRUSS = (
    *('B = ["L", 0]', 'B = ["L", 0.3]', 'section = "s" }', 'section = "s", type = "bar" }'),
    *('A = ["ux", "uy", "rz"]', 'A = "pinned"\nB = ["ux"]'),
)


def test_a_path_shows_its_turning_points():
    find, _ = drawn(*TRUSS, extra=check("limit_factor(2)", -1))
    # The load peaks where the bar's length is the cube root of L² l0.
    first = math.hypot(L, 0.3)
    length = (L * L * first) ** (1 / 3)
    peak = f"{2.1e5 * (1 / length - 1 / first) * math.sqrt(length**2 - L * L):.4g}"
    assert {peak, f"−{peak}"} <= set(labels(find("Load path")[0]))
    assert find(f"True shape at the turning point, at the multiplier {peak}")


def test_a_state_past_a_bifurcation_is_not_drawn():
    refused = check("refused(ux(B))", analysis='"large_displacement"')
    find, remarks = drawn('fy = "-P"', "fx = -9e6", "A = 0.01", "A = 100", extra=refused)
    assert "Nothing to draw" in remarks and not find("True shape at the full load")
    (path,) = find("Load path")
    assert "bifurcation" in path.caption
    assert f"≈{math.pi**2 * EI / (2 * L) ** 2 / 9e6:.3g}" in labels(path)


PLASTIC = (*PROPPED, 'Iz = "I"', 'Iz = "I", Mpz = 9e3', TIP, '{ member = "AB", qy = -1e3 }')


def test_a_mechanism_has_its_hinge_inside_the_span():
    find, _ = drawn(*PLASTIC, extra=check("collapse_factor()", 1))
    (mechanism,) = find("Mechanism of collapse at the multiplier 11.657")  # 6 + 4 √2
    (line,), (_, inner) = paths(mechanism, stroke=BLUE), sorted(circles(mechanism, RED), key=abs)
    assert inner == max(line, key=lambda point: point.imag)
    assert inner.real / line[-1].real == pytest.approx(2 - math.sqrt(2), abs=1e-3)
    assert {"8", "11.66"} <= set(labels(find("Load path")[0]))
    assert not find("Deflected") and not find("Bending")


@pytest.mark.parametrize(("peak", "left"), [(10, ["2.25"]), (7, None)])
def test_unloading_leaves_what_has_yielded(peak, left):
    steps = ("[model]", f'[analyses]\nback = {{ type = "plastic", steps = [{peak}, 0] }}\n[model]')
    find, remarks = drawn(*PLASTIC, *steps, extra=check("Mz(AB, 0)", 1, analysis='"back"'))
    if left:
        assert labels(find("back: Bending")[0]) == left  # 10 L² / 8 - 9
        assert find("back: Residual shape") and "unloading" in find("Load path of back")[0].caption
    else:
        assert not find("back:") and "No member carries a force" in remarks


@pytest.mark.parametrize(("gap", "fill", "largest"), [(2, GREEN, "2 mm"), (6, WHITE, "5.4 mm")])
def test_a_contact_is_hollow_while_it_is_open(gap, fill, largest):
    stop = f'contacts.c = {{ node = "B", freedom = "uy", push = "+", gap = "{gap} mm" }}'
    changes = ("dimension = 2", f"dimension = 2\n{stop}")
    (shape,) = drawn(*changes, extra=check("uy(B)", 1))[0]("Deflected")
    ((tip, *base),) = paths(shape, stroke=GREEN, fill=fill)
    assert all(corner.imag > tip.imag > 0 for corner in base)
    assert f"about {largest}" in shape.caption and ("open" in labels(shape)) == (fill == WHITE)
    assert f"gap {gap} mm" in labels(CaseFigures(case_of(*changes)).structure())


@pytest.mark.parametrize(("only", "is_slack"), [("tension", False), ("compression", True)])
def test_a_slack_bar_is_dashed(only, is_slack):
    bar = f'CB = {{ nodes = ["C", "B"], section = "s", type = "bar", only = "{only}" }}\nAB = {{'
    changes = (
        "AB = {",
        bar,
        "A = [0, 0]",
        "A = [0, 0]\nC = [0, 2]",
        '"rz"]',
        '"rz"]\nC = "pinned"',
    )
    (shape,) = drawn(*changes, extra=check("uy(B)", 1))[0]("Deflected")
    assert len(paths(shape, stroke=GREY, **{"stroke-dasharray": "5 4"})) == is_slack
    structure = CaseFigures(case_of(*changes)).structure()
    (first, behind, _), (second, *_) = paths(structure, fill=GREEN)
    assert (abs(first - second) < abs(behind - second)) == (only == "compression")
