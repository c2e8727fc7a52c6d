"""Segments and restraints gathered into one problem of least work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from refcases.model.loads import Load

from ..member.component import Action
from ..member.rod import Part
from ..precision import Array, Wide, cleaned
from .layout import Layout
from .least_work import LeastWork, State
from .mechanism import Owners, idle_rotations, require_no_work


class Segment:
    """A stretch of one action or rod between two cuts, as uncoupled generalised forces.

    `rows` takes its end displacements to the deformations on which those forces work, and
    `end_loads` is what its distributed load puts on its ends while the forces are zero.
    """

    action: Part
    rows: Array
    flexibility: Array
    sag: Array
    misfit: Array
    end_loads: Array
    #: The round-off in `misfit`, where that is a sum over Gauss points.
    misfit_noise: Array | float = 0.0


class PrismSegment(Segment):
    """A segment of one action of a straight prism."""

    action: Action

    def __init__(self, action: Action, start: float, end: float) -> None:
        self.action, self.start, self.end = action, start, end
        span = action.span(start, end)
        self.length = float(span)
        self.measures = action.measures(span)
        self.free_deformation = action.thermal_strain * span
        self.load = action.load_between(start, end)
        self.flexibility = np.ones(action.measure_count)
        self.flexibility[0] = bool(action.compliance)


def uncoupled(roots: Array, end_forces: Array) -> tuple[Array, Array, Array]:
    """Combinations of force fields with unit energy and no work on each other's strains.

    `roots` has a column for each field, and `end_forces` a row. The softest come first, so that
    the combinations' end forces stay distinct. A field without energy is kept as it is.
    Returns the combinations as columns, their flexibilities, and their `roots`.
    """
    sizes = np.linalg.norm(roots, axis=0)
    softness = sizes / np.abs(end_forces).max(axis=1).astype(float)
    order = np.argsort(-softness, kind="stable")[: np.count_nonzero(sizes)]
    amounts, strains = np.eye(len(sizes)), np.zeros_like(roots)
    if len(order):
        strains[:, order], triangle = np.linalg.qr(roots[:, order])
        amounts[np.ix_(order, order)] = np.linalg.inv(cleaned(triangle, sizes[order] / 8))
    return amounts, (sizes > 0).astype(float), strains


S = TypeVar("S", bound=Segment)


class Structure(Generic[S]):
    """A structure under a load case. If it is `checked`, one that is not sound is refused."""

    def __init__(
        self,
        layout: Layout,
        loads: Sequence[Load],
        make: Callable[[Part, float, float], S],
        checked: bool = True,
    ) -> None:
        self.layout = layout
        self.restraints = layout.restraints(loads)
        self.loads = layout.concentrated_loads(loads)
        self.load_terms = np.abs(self.loads)
        self.segments: dict[Part, list[S]] = {}
        #: Each segment's place among the forces, and the rows of its end displacements.
        self.force_slice: dict[S, slice] = {}
        self.ends: dict[S, Array] = {}
        count = len(self.restraints)
        for action, cuts in layout.cuts.items():
            self.segments[action] = [make(action, *stretch) for stretch in pairwise(cuts)]
            for i, segment in enumerate(self.segments[action]):
                self.ends[segment] = layout.stations[action][i * action.width :][: 2 * action.width]
                self.force_slice[segment] = slice(count, count + len(segment.flexibility))
                count += len(segment.flexibility)
        rows = np.zeros((count, layout.size), dtype=Wide)
        self.flexibility, self.misfit_noise = np.zeros((2, count))
        self.sag, self.misfit = np.zeros((2, count), dtype=Wide)
        for i, restraint in enumerate(self.restraints):
            rows[i], self.flexibility[i] = restraint.row, restraint.flexibility
            self.misfit[i] = restraint.settlement
        for segment, place in self.force_slice.items():
            rows[place] = segment.rows @ self.ends[segment]
            self.flexibility[place] = segment.flexibility
            self.sag[place], self.misfit[place] = segment.sag, segment.misfit
            self.misfit_noise[place] = segment.misfit_noise
            if segment.end_loads.any():
                self.loads += segment.end_loads @ self.ends[segment]
                self.load_terms += np.abs(segment.end_loads) @ np.abs(self.ends[segment])
        self.least_work = LeastWork(rows, self.flexibility, layout.levers, self.misfit_noise)
        if checked:
            self.require_sound(self.least_work)

    @property
    def owners(self) -> Owners:
        """What each force belongs to."""
        owners = [(restraint.owner, False) for restraint in self.restraints]
        return owners + [(s.action.member, True) for s in self.force_slice for _ in s.flexibility]

    def require_sound(self, least_work: LeastWork) -> None:
        """Refuse a mechanism, or forces that the flexibilities of `least_work` leave open."""
        #: Orthonormal rows of the rotations that nothing stiffens.
        self.idle = idle_rotations(self.layout, least_work, self.owners)
        require_no_work(self.layout, self.idle, self.loads, self.load_terms)

    def end_displacements(self, segment: S, state: State) -> Array:
        """The movements of a segment's two ends."""
        return np.asarray(self.ends[segment] @ state.displacements, dtype=float)
