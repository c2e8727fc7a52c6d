"""Displacements, section forces and modes along the members, from a built-in solver.

They illustrate a case; no verdict rests on them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import refcases
from refcases.errors import NoAnswer, SolverError
from refcases.model import geometry
from refcases.model.analyses import ANALYSES, Analysis
from refcases.model.features import lacking, posed_features
from refcases.model.loads import Load, amounts_of, places_of
from refcases.model.probes import MEMBER_FORCES, QUANTITIES, SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, TRANSLATIONS, ZERO, Model, Vector

from .view import fractions

SOLVER = "fem"
# To prove each instant of a transient on finer meshes would cost more than a picture is worth.
_IN_TIME = {"elements": 3, "degree": 6}

# Relative to the largest value of its kind, anything smaller is round-off.
_NOISE = 1e-9
_JUST_BEFORE = 1e-9
_MOST_MEMBERS = 1000
# With more beams than this, their twist could not be made out.
_MOST_TWISTING = 40

Curve = list[tuple[float, float]]
Result = TypeVar("Result")


@dataclass(frozen=True, slots=True)
class Shape:
    """Translations at fractions of each member, and of the nodes of offsets, bodies and masses.

    `twists` are the sections' turns about the axis, where they are worth drawing. In a pure
    twist the `largest` translation is zero. Of a `vague` member some places are left open.
    """

    members: Mapping[str, Sequence[tuple[float, Vector]]]
    nodes: Mapping[str, Vector]
    largest: float
    twists: Mapping[str, Curve] = field(default_factory=dict)
    vague: frozenset[str] = frozenset()

    @property
    def largest_twist(self) -> float:
        return max((abs(t) for curve in self.twists.values() for _, t in curve), default=0.0)


class Sampler:
    """Each method raises the solver's NoAnswer, such as Mechanism, if there is nothing to show."""

    def __init__(self, model: Model) -> None:
        self.model, self.solver = model, refcases.load_solver(SOLVER)
        self._in_time = refcases.load_solver(SOLVER, _IN_TIME)
        lengths = [geometry.member_length(model, member) for member in model.members.values()]
        self.lengths = dict(zip(model.members, lengths, strict=True))
        self.size = max([geometry.extent(model), *lengths]) or 1.0
        beams = {n: model.sections[m.section] for n, m in model.members.items() if not m.bar}
        self._beams = list(beams) if model.dimension == 3 else []
        self._warping = {name for name in self._beams if beams[name].Iw}
        self._is_thin_walled = bool(self._warping) or any(
            any(beams[name].shear_centre) for name in self._beams
        )

    def statics(
        self, loads: tuple[Load, ...], analysis: Analysis
    ) -> tuple[Shape | None, dict[str, dict[str, Curve]]]:
        """The deflected shape, and by member each section force that is not zero throughout."""
        stations = {name: self._stations(name, loads, 28) for name in self.model.members}
        in_space = MEMBER_FORCES if self._warping else SECTION_FORCES
        quantities = ("N", "Vy", "Mz") if self.model.dimension == 2 else in_space
        cuts = self._cuts(stations, loads, analysis != "static")
        probes = [Probe(q, member=n, at=s) for q in quantities for n in cuts for s in cuts[n]]
        answers = self._solve(loads, analysis, [*probes, *self._shape_probes(stations, None)])
        shape = self._shape(answers, stations, None, self._is_thin_walled)
        forces = {
            q: {
                n: [(s, number_of(answers[Probe(q, member=n, at=s)])) for s in cuts[n]]
                for n in cuts
            }
            for q in quantities
        }
        forces = self._without_noise(forces, loads, shape) if stations else {}
        self._add_peaks(forces, Problem(self.model, loads, analysis, ()))
        moves = shape and max(shape.largest / self.size, shape.largest_twist) > 1e-14
        return shape if moves else None, forces

    def modes(
        self, loads: tuple[Load, ...], analysis: Analysis, numbers: Sequence[int]
    ) -> list[tuple[int, float, Shape | NoAnswer | None]]:
        """Each mode's number, root and shape; None is a mode with nothing to draw."""
        root = ANALYSES[analysis].root
        density = min(24 + 6 * max(numbers), 72)
        stations = {name: self._stations(name, (), density) for name in self.model.members}
        probes = [Probe(root, mode=number) for number in numbers]
        probes += [probe for number in numbers for probe in self._shape_probes(stations, number)]
        answers = self._solve(loads, analysis, probes)
        found: list[tuple[int, float, Shape | NoAnswer | None]] = []
        shows_twist = self._is_thin_walled or ANALYSES[analysis].spatial
        for number in numbers:
            value = number_of(answers[Probe(root, mode=number)])
            try:
                found.append((number, value, self._shape(answers, stations, number, shows_twist)))
            except NoAnswer as reason:
                found.append((number, value, reason))
        return found

    def _solve(
        self, loads: tuple[Load, ...], analysis: Analysis, probes: Iterable[Probe]
    ) -> Mapping[Probe, float | NoAnswer]:
        return self.solve(Problem(self.model, loads, analysis, tuple(probes)))

    def solve(self, problem: Problem) -> Mapping[Probe, float | NoAnswer]:
        solver = self._in_time if problem.analysis == "transient" else self.solver
        return self.guarded(solver.solve, problem)

    def guarded(self, solve: Callable[[Problem], Result], problem: Problem) -> Result:
        if len(self.model.members) > _MOST_MEMBERS:
            raise NoAnswer(f"the model has more than {_MOST_MEMBERS} members")
        needed = posed_features(problem)
        if lacks := lacking(needed, frozenset(self.solver.features), self.solver.exclusions):
            raise NoAnswer(f"{SOLVER} lacks {lacks}")
        try:
            return solve(problem)
        except (ArithmeticError, ValueError, MemoryError) as error:
            # A missing illustration must not cost the tables.
            raise SolverError(f"{SOLVER} broke down ({error})") from error

    def _cuts(
        self, stations: Mapping[str, list[float]], loads: Sequence[Load], bows: bool
    ) -> dict[str, list[float]]:
        """A straight member's forces are linear, unless it is loaded or its shape `bows` them."""
        curved = {load.member for load in loads if hasattr(load, "member")} | self._warping
        curved |= {n for n, m in self.model.members.items() if m.foundation or m.through or bows}
        return {name: stations[name] if name in curved else [0.0, 1.0] for name in stations}

    def _stations(
        self, name: str, loads: Sequence[Load], density: int, least: int = 6
    ) -> list[float]:
        member = self.model.members[name]
        has_boundary_layer = member.foundation or name in self._warping
        count = math.ceil(
            density * self.lengths[name] / self.size * (3 if has_boundary_layer else 1)
        )
        own = [load for load in loads if getattr(load, "member", None) == name]
        section = self.model.sections[member.section]
        varies = own or member.foundation or section.mass or section.taper
        count = 1 if member.bar and not varies else max(count, least)
        stations = set(fractions(self.model, member, least=count))
        for places in map(places_of, own):
            stations.update(map(float, places))
            if len(places) == 1:
                stations.add(max(places[0] - _JUST_BEFORE, 0.0))
        return sorted(stations)

    def _drawn_nodes(self) -> list[str]:
        members = self.model.members.values()
        starts = (member.start for member in members if any(member.offset_start))
        ends = (member.end for member in members if any(member.offset_end))
        rigid = (node for body in self.model.rigid_bodies.values() for node in body.nodes)
        lone = () if members else self.model.nodes
        return sorted({*starts, *ends, *rigid, *lone, *self.model.masses})

    def _shape_probes(self, stations: Mapping[str, list[float]], mode: int | None) -> list[Probe]:
        beams = self._beams[:_MOST_TWISTING]
        probes = [
            Probe(r, member=n, at=s, mode=mode)
            for r in ROTATIONS
            for n in beams
            for s in stations[n]
        ]
        for u in TRANSLATIONS[: self.model.dimension]:
            probes += [Probe(u, member=n, at=s, mode=mode) for n in stations for s in stations[n]]
            probes += [Probe(u, node=node, mode=mode) for node in self._drawn_nodes()]
        return probes

    def _shape(
        self,
        answers: Mapping[Probe, float | NoAnswer],
        stations: Mapping[str, list[float]],
        mode: int | None,
        shows_twist: bool,
    ) -> Shape | None:
        def moved(node: str | None, member: str | None, at: float | None) -> Vector:
            x, y, z = (answers.get(Probe(u, node, member, at, None, mode), 0) for u in TRANSLATIONS)
            return number_of(x), number_of(y), number_of(z)

        def turned(name: str, at: float) -> Vector:
            # An idle rotation has no answer, and is not drawn.
            found = (answers[Probe(r, None, name, at, None, mode)] for r in ROTATIONS)
            x, y, z = (0.0 if isinstance(part, NoAnswer) else float(part) for part in found)
            return x, y, z

        members = {n: [(s, moved(None, n, s)) for s in stations[n]] for n in stations}
        nodes = {node: moved(node, None, None) for node in self._drawn_nodes()}
        moves = [*(u for samples in members.values() for _, u in samples), *nodes.values()]
        largest = max(math.hypot(*u) for u in moves)
        turns = {n: [(s, turned(n, s)) for s in stations[n]] for n in self._beams[:_MOST_TWISTING]}
        turn = max((math.hypot(*r) for samples in turns.values() for _, r in samples), default=0.0)
        if largest <= 1e-7 * turn * self.size:
            members = {name: [(s, ZERO) for s in stations[name]] for name in stations}
            nodes, largest = dict.fromkeys(nodes, ZERO), 0.0
        twists = {}
        if (shows_twist or not largest) and len(self._beams) <= _MOST_TWISTING:
            twists = self._twists(turns, 1e-5 * max(turn, largest / self.size))
        return Shape(members, nodes, largest, twists) if largest or twists else None

    def _twists(
        self, turns: Mapping[str, Sequence[tuple[float, Vector]]], noise: float
    ) -> dict[str, Curve]:
        model = self.model
        twists = {
            name: [
                (s, geometry.dot(turn, geometry.member_axes(model, model.members[name], s)[0]))
                for s, turn in samples
            ]
            for name, samples in turns.items()
        }
        return twists if any(abs(t) > noise for curve in twists.values() for _, t in curve) else {}

    def _without_noise(
        self,
        forces: dict[str, dict[str, Curve]],
        loads: Sequence[Load],
        shape: Shape | None,
        noise: float = _NOISE,
        least_force: float = 0.0,
    ) -> dict[str, dict[str, Curve]]:
        arms = {q: self.size ** QUANTITIES[q].dimension.length for q in forces}
        scale = max(abs(v) / arms[q] for q in forces for c in forces[q].values() for _, v in c)
        scale = max(scale, least_force)
        if shape and not any(f.dimension_in().force for x in loads for f, _ in amounts_of(x)):
            # A determinate structure follows these freely, and then every force is round-off.
            movement = max(shape.largest, shape.largest_twist * self.size)
            scale = max(scale, movement * min(map(self._stiffness, self.model.members)))
        cleaned = {
            q: {
                name: [(s, v if abs(v) > noise * scale * arms[q] else 0.0) for s, v in curve]
                for name, curve in curves.items()
            }
            for q, curves in forces.items()
        }
        return {q: cs for q, cs in cleaned.items() if any(v for c in cs.values() for _, v in c)}

    def _stiffness(self, name: str) -> float:
        member, length = self.model.members[name], self.lengths[name]
        section = self.model.sections[member.section]
        stiffness = section.E * (section.A / length if member.bar else section.Iz / length**3)
        return stiffness if math.isfinite(stiffness) else section.E * length

    def _add_peaks(self, forces: dict[str, dict[str, Curve]], problem: Problem) -> None:
        """A peak between two stations is asked for, so that its label is the true extreme."""
        peaks = [
            Probe(quantity, member=name, extreme=extreme)
            for quantity, curves in forces.items()
            for name, curve in curves.items()
            for extreme, sign in (("max", 1), ("min", -1))
            if max(sign * v for _, v in curve) > max(sign * curve[0][1], sign * curve[-1][1], 0)
        ]
        places = [peak._replace(extreme=f"arg{peak.extreme}") for peak in peaks]
        answers = self.solve(replace(problem, probes=(*peaks, *places))) if peaks else {}
        for peak, place in zip(peaks, places, strict=True):
            if isinstance(answers[place], NoAnswer) or isinstance(answers[peak], NoAnswer):
                continue
            curve, at = forces[peak.quantity][peak.member or ""], number_of(answers[place])
            if all(abs(at - s) > 10 * _JUST_BEFORE for s, _ in curve):
                curve.append((at, number_of(answers[peak])))
                curve.sort()


def number_of(answer: float | NoAnswer) -> float:
    if isinstance(answer, NoAnswer):
        raise answer
    return float(answer)
