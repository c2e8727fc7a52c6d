"""Statics with one-way parts: the settled state, if it is the only one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from refcases.errors import Undetermined, Unsupported
from refcases.model.loads import Load
from refcases.model.probes import Probe
from refcases.model.structure import TRANSLATIONS, Model

from ..inequalities import DEPENDENT, cone_span
from ..member.component import STRETCH
from ..statics.dislocation import DislocatedResponse, Dislocation
from ..statics.force_method import Assembly
from ..statics.unbounded import Unbounded
from ..structure.mechanism import find_idle, mechanism, undetermined
from .active_set import ZERO, Settled, settle
from .parts import SENSES, one_way_parts


class OneWay(Assembly):
    """The first-order solution of a model with one-way bars or contacts."""

    def __init__(self, model: Model, loads: Sequence[Load]) -> None:
        super().__init__(model, loads, "static", checked=False)
        structure = self.structure
        self._parts = parts = one_way_parts(structure)
        settled = settle(structure, parts)
        slacks = {
            bar: -parts.sign[i] * settled.opening[i] / bar.powers[0, 0]
            for i, bar in parts.bars.items()
            if settled.opening[i]
        }
        #: The slack bars whose load leaves the place of their slack open.
        self._parted = {bar.member.name for bar in slacks if not bar.even}
        spread = [Dislocation(replace(bar, start=0.0, end=1.0), s) for bar, s in slacks.items()]
        unbounded = Unbounded(structure, settled.state)
        self.response = DislocatedResponse(structure, settled.state, spread, unbounded=unbounded)
        self._require_bedded_bars_to_act()
        self._require_unique_forces(settled)
        self._require_unique_displacements(settled)

    def answer(self, probe: Probe) -> float:
        """The value of a static probe."""
        if probe.quantity == "indeterminacy":
            return self.indeterminacy
        is_inside = probe.member in self._parted and probe.at not in (0, 1)
        if is_inside and probe.quantity in TRANSLATIONS:
            along = self.members[str(probe.member)].axes[0]
            if along[TRANSLATIONS.index(probe.quantity)]:
                raise Undetermined(f"{probe} is undetermined: the bar is slack under its load")
        return self.response.answer(probe)

    def _require_bedded_bars_to_act(self) -> None:
        bounded = {bar.member.name for bar in self._parts.bars.values()}
        for name, member in self.members.items():
            if member.record.only and name not in bounded:
                force, sense = (
                    self.response.local_profiles(name)[1][STRETCH],
                    SENSES[member.record.only],
                )
                if sense * force.extreme(-sense, 0.0)[1] < -ZERO * force.bound():
                    raise Unsupported(f"one-way bar {name}, which goes slack on a foundation")

    def _require_unique_forces(self, settled: Settled) -> None:
        parts, states = self._parts, np.linalg.qr(settled.free_forces)[0]
        limp = settled.surplus == 0
        free = states @ cone_span(parts.sign[limp, None] * states[parts.force[limp]])
        sizes = np.abs(free).max(axis=1, initial=0)
        # Contacts that only press on each other or on a support leave their node's reaction alone.
        sizes[[i for i, held in enumerate(self.structure.restraints) if held.grounded]] = 0
        if stressed := np.flatnonzero(sizes > DEPENDENT).tolist():
            raise undetermined(self.structure.owners, stressed)

    def _require_unique_displacements(self, settled: Settled) -> None:
        """A part without force may open further, and close again as far as it is open."""
        structure, parts, whole = self.structure, self._parts, self.structure.least_work
        limp = settled.surplus == 0
        closed = limp & (settled.opening == 0)
        if not closed.any():
            return  # The open parts were chosen so that the rest stands without them.
        rest = whole.among(~np.isin(range(len(whole.scales)), parts.force[limp]))
        motions = np.linalg.qr(rest.primary.free_motions.T)[0]
        openings = -(whole.equilibrium[:, parts.force] * parts.sign).T[closed].astype(float)
        motions = (motions @ cone_span(openings @ motions)).T
        idle = find_idle(structure.layout, rest.equilibrium)
        rattle = motions - motions @ idle.T @ idle
        if np.abs(rattle).max(initial=0) > 1e-7:
            raise mechanism(structure.layout, rattle)
        structure.idle = motions
