"""Nonlinear states, load paths and mechanisms of collapse, from a built-in solver."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from refcases.errors import NoAnswer
from refcases.model import geometry
from refcases.model.analyses import LargeDisplacement, Plastic
from refcases.model.probes import MEMBER_FORCES, SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, ROTATIONS, TRANSLATIONS, Contact, Vector
from refcases.solvers.fem.history import Collapse, PathPoint

from .sampling import Curve, Sampler, Shape, number_of
from .supports import support_axes

Found = Mapping[Probe, float | NoAnswer]
Stations = Mapping[str, Sequence[float]]
# Steps over the model's size. A member may coil more than once in large displacement.
_DENSITY, _FAR_DENSITY, _PATH_DENSITY = 28, 60, 32
_LEAST_IN_CABLE = 16
# Of the largest value of its kind: an iteration leaves more than round-off.
_NOISE = 1e-6


@dataclass(frozen=True, slots=True)
class State:
    """What was `found` at the loads' multiplier `factor`, and the one-way parts that are idle."""

    shape: Shape
    forces: dict[str, dict[str, Curve]]
    factor: float
    slack: frozenset[str]
    opened: frozenset[str]
    found: Found


class StateSampler(Sampler):
    """The probes of each `problem` are asked beside those of the drawing."""

    def state(self, problem: Problem) -> State:
        model, settings = self.model, problem.settings
        is_far = isinstance(settings, LargeDisplacement)
        stations = self.stations(problem, _FAR_DENSITY if is_far else _DENSITY)
        cuts = self._cuts(stations, problem.loads, is_far)
        in_space = MEMBER_FORCES if self._warping else SECTION_FORCES
        own = ("N", "Vy", "Mz") if model.dimension == 2 else in_space
        probes = [
            Probe(q, member=name, at=s)
            for q in own
            for name, member in model.members.items()
            for s in (cuts[name] if q == "N" or not member.cable else ())
        ]
        turning = (c.node for c in model.contacts.values() if c.freedom in ROTATIONS)
        more = [Probe(r, node=n) for n in turning for r in ROTATIONS if r in model.freedoms]
        more += [Probe("path_factor")] * bool(getattr(settings, "until", None))
        # A second path would cost too much, and the stations are close enough to place a peak.
        lines = dict.fromkeys(p._replace(at=None) for p in probes if is_far and 0 < (p.at or 0) < 1)
        peaks = [line._replace(extreme=extreme) for line in lines for extreme in ("max", "min")]
        found = self.solve(_asking(problem, *probes, *more, *peaks, *self.movements(stations)))
        shape = self.shape(found, stations)
        forces: dict[str, dict[str, Curve]] = {}
        for probe in probes:
            curve = forces.setdefault(probe.quantity, {}).setdefault(probe.member or "", [])
            curve.append((probe.at or 0.0, number_of(found[probe])))
        for peak in (peak for peak in peaks if not isinstance(found[peak], NoAnswer)):
            curve, pick = (
                forces[peak.quantity][peak.member or ""],
                max if peak.extreme == "max" else min,
            )
            place = curve.index(pick(curve, key=lambda point: point[1]))
            if 0 < place < len(curve) - 1:
                curve[place] = (curve[place][0], number_of(found[peak]))
        if forces:
            forces = self._without_noise(forces, problem.loads, shape, _NOISE, self._limit(problem))
        if not is_far:
            self._add_peaks(forces, problem)
        factor = settings.steps[-1] if isinstance(settings, Plastic) else 1.0
        axial = forces.get("N", {})
        slack = (
            name
            for name, member in model.members.items()
            if (member.only or member.cable) and not any(v for _, v in axial.get(name, ()))
        )
        opened = (n for n, c in model.contacts.items() if self._is_open(c, found, shape))
        factor = number_of(found.get(Probe("path_factor"), factor))
        return State(shape, forces, factor, frozenset(slack), frozenset(opened), found)

    def path(self, problem: Problem) -> list[PathPoint]:
        if problem.analysis == "plastic":
            from refcases.solvers.fem.plastic.analysis import trace
        else:
            from refcases.solvers.fem.large_displacement.analysis import trace

        return self.guarded(trace, problem)

    def collapse(self, problem: Problem) -> tuple[Collapse, Shape]:
        from refcases.solvers.fem.plastic.analysis import collapse_of

        stations = self.stations(problem, _DENSITY)
        found = self.guarded(collapse_of, _asking(problem, *self.movements(stations)))
        if not math.isfinite(found.factor):
            raise NoAnswer("it does not collapse")
        if missed := [hinge for hinge in found.hinges if hinge.at not in stations[hinge.member]]:
            for hinge in missed:
                stations[hinge.member] = sorted({*stations[hinge.member], hinge.at})
            found = self.guarded(collapse_of, _asking(problem, *self.movements(stations)))
        return found, self.shape(found.rates, stations)

    def stations(self, problem: Problem, density: int = _PATH_DENSITY) -> dict[str, list[float]]:
        return {
            name: self._stations(name, problem.loads, density, _LEAST_IN_CABLE if m.cable else 6)
            for name, m in self.model.members.items()
        }

    def movements(self, stations: Stations) -> list[Probe]:
        """The probes of a `shape`."""
        axes = TRANSLATIONS[: self.model.dimension]
        inside = [Probe(u, member=n, at=s) for u in axes for n in stations for s in stations[n]]
        return inside + [Probe(u, node=node) for u in axes for node in self.model.nodes]

    def shape(self, found: Found, stations: Stations) -> Shape:
        """Without the places inside a member that the theory leaves open."""

        def moved(node: str | None, member: str | None, at: float | None) -> Vector:
            axes = TRANSLATIONS[: self.model.dimension]
            absent = NoAnswer("a displacement is left open")
            x, y, z, *_ = (
                *(number_of(found.get(Probe(u, node, member, at), absent)) for u in axes),
                0.0,
            )
            if not math.isfinite(x + y + z):
                raise absent
            return x, y, z

        nodes = {node: moved(node, None, None) for node in self.model.nodes}
        members: dict[str, list[tuple[float, Vector]]] = {}
        vague = set()
        for name, member in self.model.members.items():
            members[name] = []
            for s in stations[name]:
                try:
                    members[name].append((s, moved(None, name, s)))
                except NoAnswer:
                    if s in (0, 1):
                        members[name].append((s, nodes[member.end if s else member.start]))
                    # A bar is pinned to its nodes. A beam's end may have slid or been offset.
                    if not (
                        s in (0, 1)
                        and member.bar
                        and not any(member.offset_start + member.offset_end)
                    ):
                        vague.add(name)
        moves = [*(u for samples in members.values() for _, u in samples), *nodes.values()]
        largest = max(math.hypot(*u) for u in moves)
        return Shape(members, nodes, largest * (largest > 1e-12 * self.size), {}, frozenset(vague))

    def _limit(self, problem: Problem) -> float:
        """A force to measure noise by: after elastic unloading there is nothing else."""
        sections = self.model.sections.values() if problem.analysis == "plastic" else ()
        limits = (x for s in sections for x in ((s.Mpz or s.Mpy or 0) / self.size, s.Np) if x)
        return min(limits, default=0.0)

    def _is_open(self, contact: Contact, found: Found, shape: Shape) -> bool:
        index, move, size = (
            FREEDOMS.index(contact.freedom),
            shape.nodes[contact.node],
            shape.largest,
        )
        if contact.freedom in ROTATIONS:
            turns = (found.get(Probe(r, node=contact.node), 0.0) for r in ROTATIONS)
            x, y, z = (0.0 if isinstance(turn, NoAnswer) else float(turn) for turn in turns)
            move, size = (x, y, z), size / self.size
        along = geometry.dot(support_axes(self.model, contact.node)[index % 3], move)
        return contact.gap + contact.sign * along > 1e-9 * max(size, contact.gap)


def _asking(problem: Problem, *probes: Probe) -> Problem:
    every: Iterable[Probe] = (*problem.probes, *probes)
    return replace(problem, probes=tuple(dict.fromkeys(every)))
