"""Which sections yield as the load changes, how fast, and what that leaves open."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from refcases.errors import SolverError

from ..algebra.arrays import Array, irregular
from ..algebra.complementarity import NO_PART, can_grow, least_energy, null_space
from .kinks import Trail
from .peaks import Peaks
from .sections import Sections, Site

#: The most by which a force may be found past its limit.
EXCESS = 2e-8
#: The most of a mechanism's work that may be elastic. Its factor errs in the second order.
NEARLY = 1e-6


class Stage(NamedTuple):
    """A stretch of the path: the multiplier and self-stress at its end, and what yields on it."""

    factor: float
    stress: Array
    trails: tuple[Trail, ...] = ()
    #: Slips that could as well be added to those, as they strain nothing.
    open: tuple[Trail, ...] = ()
    #: Whether a section reaches its limit at the end.
    yields: bool = False
    #: The error that the multiplier's would put into the slips, as a multiple of it.
    sensitivity: float = 0.0


class Flow:
    """The rates of a state, for a change of the multiplier by one in a `sense`.

    They make the energy least, so a hinge unloads wherever that is what it would do. If the loads
    can drive a mechanism whose hinges all turn with their forces, the structure `collapses`.
    """

    def __init__(self, sections: Sections, start: Stage, sense: float) -> None:
        self.sections, self.start, self.sense = sections, start, sense
        self.peaks = Peaks(sections, sections.forces(start.factor, start.stress))
        if self.peaks.tops.max(initial=0.0) > 1 + EXCESS:
            raise SolverError("a section force has passed its limit")
        self.sites = sites = self.peaks.sites()
        strains, sizes = sections.columns(sites)
        self._drive = sense * np.array([sections.value(sections.elastic, site) for site in sites])
        doubt = sections.doubt[[site.piece for site in sites]]
        #: The rate of plastic work at each site.
        self.work, self.collapses = least_energy(strains, sizes, self._drive, doubt)
        self.hinges = [site for site, work in zip(sites, self.work, strict=True) if work]
        self.stress = strains @ self.work
        self.forces = sections.forces(sense, self.stress)
        #: For each piece, the rate below which its force may be still.
        self.still = 10 * sections.doubt + 1e-13 * (sizes @ self.work) * sections.reach

    def collapse_factor(self) -> float:
        """The size of the multiplier, from the virtual work of the mechanism."""
        # Hinges that only approach a mechanism still strain a little, against the self-stress.
        elastic, plastic = self.start.stress @ self.stress, self.work.sum()
        if abs(elastic) > NEARLY * plastic:
            raise SolverError("the parts differ too much in stiffness to tell a mechanism")
        return float((plastic + elastic) / (self._drive @ self.work))

    def trails(self, change: float) -> tuple[Trail, ...]:
        """What the hinges leave, if they stay where they are."""
        works = change * self.work[self.work > 0]
        return tuple(map(self.sections.trail, self.hinges, works))

    def open_slips(self, work: float) -> tuple[Trail, ...]:
        """A sum of all the ways in which so much plastic work could be shared out otherwise."""
        sections = self.sections
        staying = [
            (site, rate > NO_PART * self.work.max())
            for site, rate in zip(self.sites, self.work, strict=True)
            if rate or sections.value(self.forces, site) >= -self.still[site.piece]
        ]
        level = self.peaks.is_flat() & (np.abs(self.forces).sum(axis=1) <= 4 * self.still)
        for piece in level.nonzero()[0].tolist():
            is_whole = sections.high[piece] - sections.low[piece] == 1
            if not (sections.even[piece] and is_whole):
                staying.append((Site(piece, 0.0, int(np.sign(self.peaks.forces[piece, 0]))), False))
        if not self.hinges or len(staying) == len(self.hinges):
            return ()
        sites, turning = [site for site, _ in staying], np.array([turns for _, turns in staying])
        strains, sizes = sections.columns(sites)
        taking = turning | can_grow(null_space(strains / sizes), ~turning)
        mechanisms = null_space((strains / sizes)[:, taking])
        if not mechanisms.size:
            return ()
        shares = np.zeros(len(sites))
        shares[taking] = mechanisms @ (2 + irregular(mechanisms.shape[1]))
        shares *= (np.abs(shares) > NO_PART) / sizes
        shares *= work / np.abs(shares).max()
        return tuple(sections.trail(s, w) for s, w in zip(sites, shares, strict=True) if w)
