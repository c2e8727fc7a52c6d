"""The static theorem: the greatest load that forces within their limits can balance."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import solve_triangular

from refcases.errors import Unsupported

from ..inequalities import least, split_space
from ..precision import Array
from ..statics.pieces import Piece
from .limits import Limits, Sites, peaks

#: The upper and the lower bound must come this close.
CLOSED = 2e-12
MOST_ROUNDS = 60
#: The price of changing a redundant, which keeps the parts that do not collapse where they are.
INERTIA = 1e-9


def collapse_factor(limits: Limits) -> float:
    """A linear programme on chosen sections, to which each peak that passes its limit is added.

    Its value is an upper bound, and that over the highest peak a lower one. The limits are the same
    in both senses, and so is this factor.
    """
    if not limits.pieces:
        return math.inf
    structure, places = limits.structure, list(map(_first_places, limits.pieces))
    loaded = limits.under_load(structure.least_work.balance(structure.loads))
    numbers = np.repeat(range(len(places)), list(map(len, places)))
    sites = Sites(numbers, np.concatenate(places), np.ones(len(numbers)))

    # The unknowns are made orthonormal on these sections; the last is what only the load can give.
    rows, strengths = limits.rows(sites), limits.strengths[numbers]
    felt = split_space(rows)[0]
    basis = np.linalg.qr(rows @ felt)[0]
    forces = sites.read(loaded) * strengths
    if np.linalg.norm(forces - basis @ (forces @ basis)) <= 1e-12 * np.linalg.norm(forces):
        return math.inf
    triangle = np.linalg.qr(np.column_stack([rows @ felt, forces]) / strengths[:, None], mode="r")
    unknowns = solve_triangular(triangle, np.eye(len(triangle)))
    unknowns *= np.sign(unknowns[-1, -1])

    def cuts_at(sites: Sites) -> Array:
        shares = limits.rows(sites) @ felt / limits.strengths[sites.piece, None]
        return np.asarray(np.column_stack([shares, sites.read(loaded)]) @ unknowns)

    cuts = cuts_at(sites)
    cuts, point, excess = np.vstack([cuts, -cuts]), np.zeros(len(unknowns)), 1.0
    is_fixed = np.array([not piece.bedded for piece in limits.pieces])
    for _ in range(MOST_ROUNDS):
        point += _improvement(cuts, point, excess)
        *redundants, factor = unknowns @ point
        shares = factor * loaded + limits.under_redundants(felt @ redundants)
        sites, heights = peaks(shares * is_fixed[:, None], 1 + CLOSED)
        excess = max(heights.max(initial=1.0), (cuts @ point).max()) - 1
        if excess <= CLOSED:
            return float(factor)
        cuts = np.vstack([cuts, cuts_at(sites)])
    if excess <= 100 * CLOSED:  # Round-off in limits of very different sizes keeps them apart.
        return float(factor)
    raise Unsupported("a collapse load whose bounds do not meet")


def _first_places(piece: Piece) -> Array:
    """Enough sections to determine the piece's force.

    A foundation never yields, and can shape that force at will between the ends of a segment.
    """
    if not piece.bedded:
        terms = len(piece.powers)
        return np.linspace(-1.0, 1.0, terms if terms < 3 else max(5, terms))
    if piece.member.curve.angle:
        raise Unsupported(f"the collapse of arc {piece.member.name} on a foundation")
    ends = np.array([-1.0, 1.0])
    return ends[np.isin(piece.fraction(ends), (piece.segment.start, piece.segment.end))]


def _improvement(cuts: Array, point: Array, excess: float) -> Array:
    """The step to the optimum, solved in units that put HiGHS's tolerance below round-off."""
    unit = min(1.0, max(excess, 1e-5))
    gain = np.eye(len(point))[-1]
    costs = np.concatenate([INERTIA - gain, INERTIA + gain])
    steps = least(costs, A_ub=np.hstack([cuts, -cuts]), b_ub=(1 - cuts @ point) / unit)
    return np.asarray(unit * (steps[: len(point)] - steps[len(point) :]))
