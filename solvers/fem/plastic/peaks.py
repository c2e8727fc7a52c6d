"""Where the section forces are greatest, and which sections are at their limit."""

from __future__ import annotations

import numpy as np

from ..algebra.arrays import Array
from .sections import Sections, Site

#: A force within this part of its limit has reached it.
REACHED = 1e-9
#: One that has reached it, and is no hinge, is noticed once it is this much higher.
OVERSHOOT = 1e-10
#: A peak has left the end of a piece once the force rises inward by twice this slope.
LEVEL = 1e-9
SIGNS = np.array([1, -1])
#: Where hinges may open in a piece of an arc that is at its limit throughout.
_ALONG_ARC = (-0.5, 0.0, 0.5)


def derivative(forces: Array) -> Array:
    """The slopes of polynomials, with as many terms."""
    slopes = np.zeros_like(forces)
    slopes[..., :-1] = forces[..., 1:] * np.arange(1, forces.shape[-1])
    return slopes


class Peaks:
    """The forces of one state. Arrays run over pieces, then the two signs, then places."""

    def __init__(self, sections: Sections, forces: Array) -> None:
        self._sections, self.forces = sections, forces
        ends = np.broadcast_to([-1.0, 1.0], (len(forces), 2))
        #: Both ends of each piece, and then where its force may be stationary.
        self.places = np.hstack((ends, _stationary(sections, forces)))
        self._powers = sections.powers(self.places)
        self.values = self.of(forces)
        self.tops = self.values.max(axis=2)

    def of(self, forces: Array) -> Array:
        """Other polynomials, in both senses, at the same places."""
        return np.asarray((self._powers @ forces[..., None]).swapaxes(1, 2) * SIGNS[:, None])

    def rises(self, forces: Array) -> Array:
        """The slopes of polynomials from each end of a piece into it."""
        return np.asarray(self.of(derivative(forces))[..., :2] * SIGNS)

    def corners(self) -> Array:
        """The ends of pieces that are at their limit, and from which the force does not rise."""
        reached = self.values[..., :2] >= 1 - REACHED
        return np.asarray(reached & (self.rises(self.forces) <= 1.5 * LEVEL))

    def is_flat(self) -> Array:
        """Whether each piece is at its limit throughout."""
        variation = np.abs(self.forces[:, 1:]).sum(axis=1)
        return np.asarray((variation <= 10 * REACHED) & (self.tops.max(axis=1) >= 1 - REACHED))

    def sites(self) -> list[Site]:
        """The sections at their limit: where it is reached throughout, the ends of that length."""
        sections, corners, flat = self._sections, self.corners(), self.is_flat()
        kept, later = corners.copy(), sections.joined.nonzero()[0]
        kept[later - 1, :, 1] &= corners[later, :, 0]
        kept[later, :, 0] = kept[sections.even, :, 1] = False
        sites = [Site(p, 2.0 * end - 1, 1 - 2 * k) for p, k, end in np.argwhere(kept).tolist()]

        slopes = derivative(self.forces)
        peaks = (self.values >= 1 - REACHED) & (self.of(derivative(slopes)) < -OVERSHOOT / 10)
        peaks &= (np.abs(self.of(slopes)) <= LEVEL) & (np.abs(self.places) < 1)[:, None]
        for piece, k, which in np.argwhere(peaks).tolist():
            xi = float(self.places[piece, which])
            if not (abs(xi) > 0.999 and corners[piece, k, int(xi > 0)]):
                sites.append(Site(piece, xi, 1 - 2 * k, peak=True))
        for piece in flat.nonzero()[0].tolist():
            if sections.profiles[sections.line[piece]].angle:
                sites += [Site(piece, xi, int(np.sign(self.forces[piece, 0]))) for xi in _ALONG_ARC]
        return sites


def ceilings(values: Array) -> Array:
    """The value at which each force is next an event."""
    return np.where(values < 1 - REACHED, 1.0, np.maximum(values, 1.0) + OVERSHOOT)


def _stationary(sections: Sections, forces: Array) -> Array:
    """The roots of each slope inside its piece. Places that are not needed hold -1."""
    slopes = derivative(forces)[:, :-1]
    roots = np.full((len(forces), slopes.shape[1] - 1), -1.0)
    c, b, a = slopes[:, :3].T
    with np.errstate(all="ignore"):
        half = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        roots[:, 0], roots[:, 1] = c / half, half / a
        for degree in set(sections.degree[sections.degree > 3].tolist()):
            chosen = (sections.degree == degree) & slopes.any(axis=1)
            roots[chosen, : degree - 1] = _roots(slopes[chosen, :degree])
        return np.where(np.abs(roots) < 1, roots, -1.0)


def _roots(polynomials: Array) -> Array:
    """The real roots of each row, with NaN for the others."""
    size = polynomials.shape[1] - 1
    least = 1e-15 * np.abs(polynomials).max(axis=1, keepdims=True)
    leading = np.where(np.abs(polynomials[:, -1:]) > least, polynomials[:, -1:], least)
    companions = np.tile(np.eye(size, k=-1), (len(polynomials), 1, 1))
    companions[:, 0] = -polynomials[:, -2::-1] / leading
    found = np.linalg.eigvals(companions)
    roots = np.where((found.imag == 0) & (np.abs(found) < 1.1), found.real, np.nan)
    both = np.stack((polynomials, derivative(polynomials)), axis=2)
    for _ in range(2):
        values = roots[..., None] ** np.arange(size + 1) @ both
        step = values[..., 0] / values[..., 1]
        roots -= np.where(np.abs(step) < 1e-2, step, 0.0)
    return roots
