"""Models for large displacement, and a short way to follow their paths."""

from itertools import pairwise

from refcases.model.analyses import LargeDisplacement, Until
from refcases.model.loads import DistributedLoad, NodeLoad
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, Member, Model, Section
from refcases.solvers.fem import FemSolver

#: Inextensible, with unit stiffnesses.
UNIT = Section(E=1.0, A=RIGID, Iz=1.0, Iy=1.0, G=1.0, J=1.0, alpha=1.0)
PATH_FACTOR, ENERGY = Probe("path_factor"), Probe("energy")


def limit(k):
    return Probe("limit_factor", mode=k)


def force(node, x=0.0, y=0.0, z=0.0):
    return NodeLoad(node, (x, y, z))


def uniform(member, x=0.0, y=0.0, z=0.0):
    return DistributedLoad(member, (x, y, z), (x, y, z))


def polygon(points, supports, s=UNIT, extras=None, **member):
    """Members AB, BC... through the nodes A, B, C..."""
    nodes = {chr(65 + i): (*map(float, p), 0.0)[:3] for i, p in enumerate(points)}
    members = {a + b: Member(a, b, "s", **member) for a, b in pairwise(nodes)}
    return Model(len(points[0]), nodes, {"s": s}, members, supports, **(extras or {}))


def posed(model, loads, probes, until=None):
    settings = LargeDisplacement(until and Until(*until))
    return Problem(model, tuple(loads), "large_displacement", tuple(probes), settings)


def follow(model, loads, probes, until=None, **options):
    answers = FemSolver(**options).solve(posed(model, loads, probes, until))
    return [answers[probe] for probe in probes]
