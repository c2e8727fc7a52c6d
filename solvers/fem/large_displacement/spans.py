"""Bars and cables as their elements need them, and the loads along a bar."""

from __future__ import annotations

import numpy as np

from refcases.errors import Unsupported
from refcases.model.loads import Misfit
from refcases.model.structure import RIGID

from ..algebra.arrays import EPSILON, Array
from ..member.legendre import gauss
from ..rods.profile import STRETCH, Profile
from .bars import Span
from .scope import Setting

POINTS = 40


class Inside:
    """A bar or cable at Gauss points between its `cuts`."""

    def __init__(self, setting: Setting, member: int, cuts: Array) -> None:
        self._setting, self._member, self.cuts = setting, member, cuts
        frame, loading = setting.frame, setting.loading
        self.rule, profile = gauss(POINTS), Profile.of(frame, member)
        d, steps = frame.model.dimension, np.diff(cuts)[:, None]
        self.s = cuts[:-1, None] + steps * self.rule.fractions
        self.weights = steps * self.rule.weights
        #: The elongation of the whole member under a unit force, were it all as each point is.
        self.flexibility = np.zeros(self.s.shape)
        if profile.section.A != RIGID:
            if profile.vanishing(0) or profile.vanishing(1):
                raise Unsupported("a bar that tapers to nothing, in large displacement")
            self.flexibility = profile.length / profile.rigidity(STRETCH, cuts, self.rule.fractions)
            tails = np.abs(self.flexibility @ self.rule.to_series)[:, -2:].max(axis=1)
            if (tails > 1e-9 * self.flexibility.max(axis=1)).any():
                raise Unsupported("a bar that tapers so steeply, in large displacement")
        axes = frame.axes[member][:, :d]
        self._spread, at_cuts = np.zeros((*self.s.shape, d)), np.zeros((len(cuts), d))
        for local, _ in loading.per_length(member, cuts, self.s):
            self._spread += local[..., :3] @ axes
        for at, local, _ in loading.at_points(member):
            at_cuts[np.abs(cuts - at).argmin()] += local[:3] @ axes
        pieces = profile.length * (self.weights[..., None] * self._spread).sum(axis=1)
        passed = (at_cuts[:-1] + pieces).cumsum(axis=0) - pieces
        within = profile.length * steps[..., None] * (self.rule.integral.T @ self._spread)
        passed = passed[:, None] + within
        # A taper weights the lever rule, so that the load does not change the bar's length.
        levers = self.weights * (self.flexibility if self.flexibility.any() else 1.0)
        first = np.tensordot(levers, passed, 2) / levers.sum()
        #: The load on each pin of a bar, and the force along it that is left.
        self.on_pins = first, pieces.sum(axis=0) + at_cuts.sum(axis=0) - first
        self.carried = first - passed

    def span(self, start: Array, end: Array) -> Span:
        """The element between these translations."""
        frame, member, d = self._setting.frame, self._member, len(start)
        record, drawn = frame.members[member], float(frame.length[member])
        length = float(record.unstressed_length or drawn)
        if abs(length - drawn) <= 4 * EPSILON * drawn:
            length = drawn
        misfit = sum(
            load.excess
            for load in self._setting.problem.loads
            if isinstance(load, Misfit) and frame.member_number[load.member] == member
        )
        strain = self._setting.loading.strain(member)[STRETCH] + misfit * (1 / length - 1 / drawn)
        flexibility = float((self.weights * self.flexibility).sum()) * length / drawn
        chord, load = drawn * frame.axes[member, 0, :d], record.cable * self._spread[0, 0]
        return Span(
            member,
            start,
            end,
            chord,
            length,
            drawn - length,
            flexibility,
            strain,
            record.cable,
            load,
        )
