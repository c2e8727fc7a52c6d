"""Helpers of the tests of large displacement."""

import pytest

from refcases.model.analyses import LargeDisplacement
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.solvers.analytic import AnalyticSolver

from .structures import PINNED, frame

BAR = {"bar": True}
CABLE = {"bar": True, "cable": True}
UX, UY, RZ = (Probe(name, node="B") for name in ("ux", "uy", "rz"))
PATH_FACTOR = Probe("path_factor")


def limit(number):
    return Probe("limit_factor", mode=number)


def follow(model, loads, *probes, until=None):
    problem = Problem(model, tuple(loads), "large_displacement", probes, LargeDisplacement(until))
    answers = AnalyticSolver().solve(problem)
    return [answers[probe] for probe in probes]


def check_path(model, loads, expected, until=None, rel=1e-10):
    found = follow(model, loads, *expected, until=until)
    for (probe, value), answer in zip(expected.items(), found, strict=True):
        assert answer == pytest.approx(value, rel=rel, abs=0 if value else 1e-12), str(probe)


def pair(half_span, rise, member, shape, feet=PINNED, **fields):
    """Two members that meet at B."""
    nodes = {"A": (-half_span, 0.0), "B": (0.0, rise), "C": (half_span, 0.0)}
    return frame(nodes, {"AB": member, "BC": member}, {"A": feet, "C": feet}, shape=shape, **fields)
