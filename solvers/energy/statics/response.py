"""A solved state, read as the probes ask: static, second-order or a mode."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Generic, assert_never

import numpy as np

from refcases.errors import Undetermined, Unsupported
from refcases.model.probes import MEMBER_FORCES, REACTIONS, Probe, source_of
from refcases.model.structure import FREEDOMS

from ..member.component import BEND_Y, BEND_Z, COMPONENTS, STRETCH, Action, Fields
from ..member.legendre import mean_square, trimmed
from ..member.profile import Profile
from ..member.rod import Part, Rod
from ..member.stretch import RodFields
from ..precision import Array
from ..structure.least_work import State
from ..structure.mechanism import has_idle_part
from ..structure.structure import PrismSegment, S, Structure
from .unbounded import Unbounded

#: A field this small beside the others of its member is level: it has no place of its own.
LEVEL = 1e-13


class Response(Generic[S]):
    """`fields` gives a segment's fields; `bar_forces` is each bar's mean N0, if it acts."""

    def __init__(
        self,
        structure: Structure[S],
        state: State,
        fields: Callable[[S], Fields | RodFields],
        bar_forces: Mapping[str, float] | None = None,
        unbounded: Unbounded | None = None,
    ) -> None:
        self.structure, self.layout, self.state = structure, structure.layout, state
        self._segment_fields, self._bar_forces = fields, bar_forces or {}
        self._unbounded = unbounded
        self._fields: dict[Part, list[Fields | RodFields]] = {}
        self._profiles: dict[str, tuple[list[Profile], list[Profile]]] = {}
        self._global_moves: dict[tuple[str, str], Profile] = {}

    def answer(self, probe: Probe) -> float:
        """The value of a probe of a node, of a member or of the energy."""
        quantity, source = probe.quantity, source_of(probe)
        if self._unbounded and self._unbounded.affects(probe):
            raise Unsupported(f"{probe}, which a section that falls to zero makes infinite")
        match source:
            case "energy":
                return self._energy()
            case "reaction" if probe.node is not None:
                return self._reaction(probe.node, REACTIONS.index(quantity))
            case "displacement" if probe.node is not None:
                row = self.layout.node_rows(probe.node)[FREEDOMS.index(quantity)]
                if has_idle_part(self.structure.idle, row):
                    raise Undetermined.rotation(f"node {probe.node}", quantity)
                return float(row @ self.state.displacements)
            case "displacement" | "section_force" if probe.member is not None:
                profile = self._profile(probe.member, quantity)
                if probe.extreme is not None:
                    sign = 1.0 if probe.extreme.endswith("max") else -1.0
                    place, value = profile.extreme(sign, self._noise(probe.member, quantity))
                    return place if probe.extreme.startswith("arg") else value
                if probe.at is not None:
                    return profile.at(float(probe.at))
            case "displacement" | "reaction" | "section_force":
                pass
            case "indeterminacy" | "root" | "effective_mass" | "factor":
                pass
            case _:
                assert_never(source)
        raise Unsupported(f"the probe {probe}")

    def local_profiles(self, name: str) -> tuple[list[Profile], list[Profile]]:
        """A member's six movements along the axes of its start, its section forces and Bw."""
        if name in self._profiles:
            return self._profiles[name]
        member = self.layout.members[name]
        moves, forces = ([Profile.linear(0.0, 0.0)] * count for count in (6, 7))
        if member.rod:
            moves, forces = self._rod_profiles(member.rod)
        for kind, action in member.actions.items():
            cuts = self.layout.cuts[action]
            fields = [f for f in self._part_fields(action) if isinstance(f, Fields)]
            breaks = sorted({*action.breaks(), *member.actions[STRETCH].breaks()})
            moves[kind] = Profile(cuts, [f.displacement for f in fields], breaks)
            forces[kind] = Profile(cuts, [f.force for f in fields], breaks)
            if action.bends:
                turn, sign = COMPONENTS[kind][1]
                moves[turn] = Profile(cuts, [sign * f.rotation for f in fields], breaks)
                forces[turn] = Profile(cuts, [sign * f.moment for f in fields], breaks)
        if member.record.bar:
            for kind in (BEND_Y, BEND_Z):
                turn, sign = COMPONENTS[kind][1]
                tips = self.layout.tips[name]
                first, last = (float(tip[kind] @ self.state.displacements) for tip in tips)
                slope = (last - first) / float(member.length)
                shear = self._bar_forces.get(name, 0.0) * slope
                moves[kind] = Profile.linear(first, last)
                moves[turn] = Profile.linear(sign * slope, sign * slope)
                forces[kind] = Profile.linear(shear, shear)
        self._profiles[name] = moves, forces
        return moves, forces

    def _rod_profiles(self, rod: Rod) -> tuple[list[Profile], list[Profile]]:
        fields = [f for f in self._part_fields(rod) if isinstance(f, RodFields)]
        cuts, breaks = [0.0, *(cut for f in fields for cut in f.cuts[1:])], rod.breaks()

        def profiles(pieces: list[Array]) -> list[Profile]:
            columns = range(pieces[0].shape[1])
            return [Profile(cuts, [trimmed(p[:, i]) for p in pieces], breaks) for i in columns]

        moves, forces = zip(*((f.moves, f.forces) for f in fields), strict=True)
        return profiles([p for m in moves for p in m]), profiles([p for f in forces for p in f])

    def _part_fields(self, action: Part) -> list[Fields | RodFields]:
        if action not in self._fields:
            self._fields[action] = list(map(self._segment_fields, self.structure.segments[action]))
        return self._fields[action]

    def _profile(self, name: str, quantity: str) -> Profile:
        moves, forces = self.local_profiles(name)
        if quantity in MEMBER_FORCES:
            return forces[MEMBER_FORCES.index(quantity)]
        member = self.layout.members[name]
        is_rotation, axis = divmod(FREEDOMS.index(quantity), 3)
        cosines = member.axes[:, axis].astype(float)
        twist = self.layout.twists(name)[:1] if is_rotation else []
        if any(has_idle_part(self.structure.idle, cosines[0] * row) for row in twist):
            raise Undetermined.rotation(f"member {name}", quantity)
        if (name, quantity) not in self._global_moves:
            terms = list(zip(cosines, moves[3 * is_rotation :], strict=False))
            self._global_moves[name, quantity] = Profile.combination(terms)
        return self._global_moves[name, quantity]

    def _noise(self, name: str, quantity: str) -> float:
        """The round-off in a profile, judged by the member's other fields of the same nature."""
        moves, forces = self.local_profiles(name)
        length = float(self.layout.members[name].length)
        if quantity in FREEDOMS:
            profiles, index, lever = moves, FREEDOMS.index(quantity), length
        else:
            profiles, index, lever = forces, MEMBER_FORCES.index(quantity), 1 / length
        bounds = [p.bound() * lever ** (i // 3) for i, p in enumerate(profiles)]
        floor = self.load_scale if profiles is forces else self.movement_scale
        return max(LEVEL * max(bounds), 1e-3 * LEVEL * floor) / lever ** (index // 3)

    @cached_property
    def load_scale(self) -> float:
        """The largest force, with couples divided by their lever."""
        least_work = self.structure.least_work
        return float(np.abs(self.state.forces * least_work.scales).max(initial=0))

    @cached_property
    def movement_scale(self) -> float:
        """The largest movement, with rotations times their lever."""
        least_work = self.structure.least_work
        return float(np.abs(self.state.displacements * least_work.levers).max(initial=0))

    def _reaction(self, node: str, freedom: int) -> float:
        return -sum(
            float(force * self.layout.node_values(node, restraint.row)[freedom])
            for restraint, force in zip(self.structure.restraints, self.state.forces, strict=False)
            if restraint.grounded and restraint.owner == node
        )

    def _energy(self) -> float:
        restraints = zip(self.structure.restraints, self.state.forces, strict=False)
        twice = sum(restraint.flexibility * force**2 for restraint, force in restraints)
        for action, segments in self.structure.segments.items():
            for segment, fields in zip(segments, self._part_fields(action), strict=True):
                if isinstance(fields, RodFields):
                    twice += 2 * fields.energy
                elif isinstance(segment, PrismSegment):
                    twice += segment.length * _twice_mean_energy(segment.action, fields)
        return float(twice / 2)


def _twice_mean_energy(action: Action, fields: Fields) -> float:
    densities = (
        (action.compliance, fields.moment if action.bends else fields.force),
        (action.shear_compliance, fields.shear),
        (action.bed, fields.displacement),
        (action.rotary_bed, fields.rotation),
    )
    return sum(c * mean_square(f) for c, f in densities if c)
