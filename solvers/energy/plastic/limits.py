"""The section forces that can yield, as shares of their limits, and the peaks of those shares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from refcases.errors import SolverError

from ..member import legendre
from ..precision import Array
from ..statics.pieces import Piece, StressStructure, pieces_of

#: Where a piece is searched for peaks, before Newton's method finds their places.
SAMPLES = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 65))
#: A section force this small beside the structure's largest force is round-off.
NOISE = 2e-13


class Sites(NamedTuple):
    """Sections, each by its `piece`, its place `x` on that, and the `sign` of its force."""

    piece: Array
    x: Array
    sign: Array

    def take(self, chosen: Array) -> Sites:
        """Some of them."""
        return Sites(self.piece[chosen], self.x[chosen], self.sign[chosen])

    def read(self, shares: Array, order: int = 0) -> Array:
        """The signed value of the pieces' polynomials, or of a derivative."""
        rows = monomials(self.x, shares.shape[1], order)
        return np.asarray(self.sign * np.einsum("st,st->s", rows, shares[self.piece]))


def monomials(x: Array, terms: int, order: int = 0) -> Array:
    """Rows of a derivative of the powers of each x."""
    powers = np.arange(terms)
    factors = (1, powers, powers * (powers - 1))[order]
    return np.asarray(factors * x[:, None] ** np.maximum(powers - order, 0))


def peaks(shares: Array, floor: float) -> tuple[Sites, Array]:
    """Each local maximum of magnitude from `floor` up, ends included, and its value."""
    values = shares @ monomials(SAMPLES, shares.shape[1]).T
    sizes = np.abs(values)
    found = sizes > 0.9 * floor
    found[:, 1:] &= sizes[:, 1:] >= sizes[:, :-1]
    found[:, :-1] &= sizes[:, :-1] > sizes[:, 1:]
    piece, sample = found.nonzero()
    sites = Sites(piece, SAMPLES[sample], np.sign(values[found]))
    low, high = (SAMPLES.take(sample + side, mode="clip") for side in (-1, 1))
    for _ in range(40 if shares.shape[1] > 2 else 0):
        bend = sites.read(shares, 2)
        step = sites.read(shares, 1) / np.where(bend < -1e-100, -bend, np.inf)
        before, sites = sites.x, sites._replace(x=np.clip(sites.x + step, low, high))
        if np.abs(sites.x - before).max(initial=0) < 1e-10:
            break
    heights = sites.read(shares)
    return sites.take(heights >= floor), heights[heights >= floor]


def highest(shares: Array) -> float:
    """The largest magnitude on any piece."""
    sampled = np.abs(shares @ monomials(SAMPLES, shares.shape[1]).T).max(initial=0)
    return float(peaks(shares, 0.95 * sampled)[1].max(initial=0))


class Limits:
    """All pieces with a limit. *Shares* have a polynomial in each row: force over limit."""

    def __init__(self, structure: StressStructure) -> None:
        self.structure = structure
        self.pieces: list[Piece] = []
        limits = []
        for member in structure.layout.members.values():
            section = member.section
            for freedom, limit in ((0, section.Np), (4, section.Mpy), (5, section.Mpz)):
                if limit is None or limit == np.inf:
                    continue
                if not limit > 0:
                    raise SolverError(f"member {member.name} needs positive plastic limits")
                pieces = pieces_of(structure, member, freedom)
                self.pieces += pieces
                limits += [float(limit)] * len(pieces)
        #: The lever that makes each piece's force a force, and its dislocation a length.
        self.levers = structure.layout.lever ** np.array([p.freedom // 3 for p in self.pieces])
        #: Each limit as a force.
        self.strengths = np.array(limits) / self.levers
        self.terms = max((len(piece.powers) for piece in self.pieces), default=1)
        self._states = structure.least_work.all_states.astype(float)
        self._of_load = np.zeros((len(limits), self.terms))
        of_forces = sparse.lil_array((len(limits) * self.terms, len(self._states)))
        for i, (piece, limit) in enumerate(zip(self.pieces, limits, strict=True)):
            rows = slice(i * self.terms, i * self.terms + len(piece.powers))
            of_forces[rows, piece.place] = piece.powers[:, :-1] / limit
            self._of_load[i] = legendre.padded(piece.powers[:, -1] / limit, self.terms)
        self._of_forces = of_forces.tocsr()

    def under_load(self, forces: Array) -> Array:
        """The shares under the load, with these scaled forces, and without their round-off."""
        forces = forces.astype(float)
        shares = (self._of_forces @ forces).reshape(-1, self.terms) + self._of_load
        noise = NOISE * np.abs(forces).max(initial=0) / self.strengths
        shares[np.abs(shares).sum(axis=1) <= noise] = 0
        return np.asarray(shares)

    def under_redundants(self, redundants: Array) -> Array:
        """The shares in a state of self-stress."""
        return np.asarray(self._of_forces @ (self._states @ redundants)).reshape(-1, self.terms)

    def per_redundant(self, chosen: Array) -> Array:
        """By piece, power and redundant: the section force as a force, which is of order one."""
        rows = (chosen[:, None] * self.terms + np.arange(self.terms)).ravel()
        shares = self._of_forces[rows] @ self._states
        shares = shares.reshape(len(chosen), self.terms, self._states.shape[1])
        return np.asarray(shares * self.strengths[chosen, None, None])

    def rows(self, sites: Sites) -> Array:
        """The same at each site, signed. It depends on geometry alone."""
        powers = sites.sign[:, None] * monomials(sites.x, self.terms)
        rows = np.einsum("st,str->sr", powers, self.per_redundant(sites.piece))
        return np.where(np.abs(rows) > 1e-14, rows, 0.0)
