"""Probes, read from a solved Pynite model."""

from __future__ import annotations

from typing import Any

from refcases.adapting.nodes import harmless_idle_rotations
from refcases.adapting.stretches import may_kink
from refcases.errors import NoAnswer, SolverError, Unsupported
from refcases.model import geometry
from refcases.model.probes import REACTIONS, SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, TRANSLATIONS
from refcases.transform.transformed import OPPOSITE

from .frame import DIRECTIONS, TWIN, replaced_bars
from .loading import COMBINATION, GLOBAL
from .members import extreme_of, value_at

# Keeps a probe past a load on an inner node, whichever element round-off gives that load to.
JUST_PAST = 1e-13
DEFLECTIONS = ("dx", "dy", "dz")


def has_own_extreme(problem: Problem, probe: Probe) -> bool:
    """Pynite finds the extremes of section forces, but not their places.

    Those of deflection are the largest of 100 samples, so only one route takes them.
    """
    if probe.extreme not in ("max", "min") or probe.member in replaced_bars(problem):
        return False
    is_enveloped = problem.route == "envelopes" and _along(problem, probe) is not None
    return probe.quantity in SECTION_FORCES or is_enveloped


def _along(problem: Problem, probe: Probe) -> tuple[str, float] | None:
    """The local deflection that is the probe's translation, if one is, and its sign."""
    if probe.quantity not in TRANSLATIONS:
        return None
    axes = geometry.member_axes(problem.model, problem.model.members[probe.member or ""])
    shares = (axis[TRANSLATIONS.index(probe.quantity)] for axis in axes)
    return next((pair for pair in zip(DEFLECTIONS, shares, strict=True) if abs(pair[1]) == 1), None)


class Results:
    """Answers in the signs and axes of docs/theory.md."""

    def __init__(self, frame: Any, problem: Problem) -> None:
        self._frame, self._problem, self._idle = frame, problem, harmless_idle_rotations(problem)
        self._replaced = replaced_bars(problem)
        # Kept by their names, which the frame may yet change.
        self._nodes, self._members = dict(frame.nodes), dict(frame.members)

    def answer(self, probe: Probe) -> float | NoAnswer:
        try:
            return float(self._read(probe))
        except NoAnswer as reason:
            return reason
        except (ValueError, TypeError) as error:
            # One result function that breaks does not take the other answers along.
            return SolverError(f"{type(error).__name__} in reading a result: {error}")

    def _read(self, probe: Probe) -> Any:
        combination = COMBINATION
        if probe.mode:
            if probe.mode > len(self._frame.frequencies):
                raise Unsupported("as many modes as the model has freedoms")
            if probe.quantity == "frequency":
                return self._frame.frequencies[probe.mode - 1]
            combination = f"Mode {probe.mode}"
        if probe.node is not None:
            return self._at_node(probe.node, probe.quantity)[combination]
        if probe.member is None:
            raise Unsupported(probe.quantity)
        self._refuse_bent_bar(probe.member, probe.quantity)
        if may_kink(self._problem, probe):
            raise Unsupported("the displacement of a member that may yield")
        if probe.member in self._replaced:
            return self._replaced_bar(probe.member, probe.quantity)
        member, problem = self._members[probe.member], self._problem
        if probe.extreme:
            name, sign = _along(problem, probe) or (probe.quantity, 1)
            extreme = probe.extreme if sign > 0 else OPPOSITE[probe.extreme]
            return sign * extreme_of(member, name, extreme, problem)
        x = min((probe.at or 0.0) + JUST_PAST, 1.0) * member.L() if probe.at else 0.0
        if probe.quantity in SECTION_FORCES:
            return value_at(member, probe.quantity, x, combination, problem)
        if probe.quantity in TRANSLATIONS:
            local = [value_at(member, name, x, combination, problem) for name in DEFLECTIONS]
            return member.T()[:3, TRANSLATIONS.index(probe.quantity)] @ local
        return self._rotation(probe.member, ROTATIONS.index(probe.quantity), x, combination)

    def _replaced_bar(self, name: str, quantity: str) -> Any:
        if quantity != "N":
            raise Unsupported("anything but the force in a spring or a one-way bar")
        if self._problem.route == "one-way-bars":
            bars = (self._members.get(part) for part in (name, name + TWIN))
            return -sum(bar.axial(0, COMBINATION) for bar in bars if bar)
        parts = (self._frame.springs.get(part) for part in (name, name + TWIN))
        return -sum(part.axial(COMBINATION) for part in parts if part and part.active[COMBINATION])

    def _at_node(self, name: str, quantity: str) -> Any:
        node = self._nodes[name]
        if quantity in REACTIONS:
            return getattr(node, f"Rxn{GLOBAL[REACTIONS.index(quantity)]}")
        if self._idle.decides(Probe(quantity, node=name)):
            raise Unsupported("a rotation that nothing stiffens: Pynite needs it supported")
        return getattr(node, DIRECTIONS[quantity])

    def _refuse_bent_bar(self, member: str, quantity: str) -> None:
        """In second order Pynite bends a bar by the stiffness that the adapter had to invent."""
        is_bar = self._problem.model.members[member].bar
        if is_bar and self._problem.analysis == "second_order" and quantity[0] not in "NVT":
            raise Unsupported("displacements and moments inside a bar in second order")

    def _rotation(self, name: str, index: int, x: float, combination: str) -> Any:
        member = self._members[name]
        along, across_y, across_z = member.T()[:3, index]
        if abs(along) > geometry.PARALLEL and not self._problem.model.members[name].bar:
            raise Unsupported("the twist inside a member")
        element, x = member.find_member(x)
        # The segments, which alone know the slope, are made by the first request for a result.
        element.deflection("dy", x, combination)
        second_order = self._problem.analysis == "second_order"
        slopes = []
        for segments in (element.SegmentsY, element.SegmentsZ):
            segment = next((each for each in segments if x < each.x2), segments[-1])
            slopes.append(segment.slope(x - segment.x1, second_order))
        return across_y * slopes[0] + across_z * slopes[1]
