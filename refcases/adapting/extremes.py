"""Extremes along a member from point probes, for a solver that does not find them itself.

Between the ends of its loads a member's fields are smooth, and in plain statics of a prism they
are polynomials of degree five at most. So samples at Chebyshev points fix them, up to the jumps.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Chebyshev

from refcases.adapting.stretches import has_waves, load_edges, may_kink, taper_reach, warping_reach
from refcases.errors import NoAnswer, Unsupported
from refcases.model import geometry
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS
from refcases.solver import Answers, mark_assisted

# Six would do for a polynomial. The others show a field that is none, such as a faulty one.
_POLYNOMIAL_SAMPLES = 8
# A foundation or an axial force gives waves and decays, so such a piece is cut finer.
_WAVE_SAMPLES = 16
_WAVE_PARTS = 4
_MOST_PARTS = 64
# Those samples follow a decay over this many of its lengths to 1e-10.
_DECAY_LENGTHS = 8
_SAME_VALUE = 1e-9
# Only the answers tell how sharply a large displacement bends. The last terms of a series that
# follows them are below this share of the field.
_UNRESOLVED = 1e-6


def sample_extremes(problem: Problem) -> tuple[Problem, Callable[[Answers], Answers]]:
    """The problem with point probes only, and the function that completes its answers."""
    pieces = {p: _sample_points(problem, p) for p in problem.probes if p.is_along_member}
    if not pieces:
        return problem, lambda answers: answers
    mark_assisted("extremes", pieces)
    points = dict.fromkeys(probe for probe in problem.probes if probe not in pieces)
    for parts in pieces.values():
        points.update((sample, None) for _, samples in parts for sample in samples)

    def finish(sampled: Answers) -> Answers:
        answers = Answers(
            (p, _extreme(problem, p, pieces[p], sampled) if p in pieces else sampled[p])
            for p in problem.probes
        )
        answers.note, none = sampled.note, frozenset[str]()
        answers.assisted = {p: sampled.assisted.get(p, none) for p in problem.probes} | {
            probe: none.union(["extremes"], sampled.assisted.get(parts[0][1][0], none))
            for probe, parts in pieces.items()
            if parts
        }
        return answers

    return replace(problem, probes=tuple(points)), finish


Piece = tuple[tuple[float, float], list[Probe]]


def _sample_points(problem: Problem, probe: Probe) -> list[Piece]:
    """No pieces at all where the field may be too steep or kinked for samples to be trusted."""
    member = probe.member or ""
    cuts = load_edges(problem, member)
    waves = has_waves(problem, member)
    count, parts = (_WAVE_SAMPLES, _WAVE_PARTS) if waves else (_POLYNOMIAL_SAMPLES, 1)
    if may_kink(problem, probe) or (reach := _reach(problem, probe)) * _MOST_PARTS < 1:
        return []
    parts = max(parts, math.ceil(1 / reach))
    fractions = [(1 - math.cos(math.pi * (i + 0.5) / count)) / 2 for i in range(count)]
    pieces = []
    for start, end in itertools.pairwise(cuts):
        for low, high in itertools.pairwise(np.linspace(start, end, parts + 1).tolist()):
            places = (low + (high - low) * fraction for fraction in fractions)
            pieces.append(((low, high), [probe._replace(extreme=None, at=at) for at in places]))
    return pieces


def _reach(problem: Problem, probe: Probe) -> float:
    """The longest fraction of the member over which one row of samples follows the field."""
    member = problem.model.members[probe.member or ""]
    section = problem.model.sections[member.section]
    length = geometry.member_length(problem.model, member)
    # Equilibrium alone shapes the forces of plain statics, whatever the taper.
    is_plain = problem.analysis in ("static", "plastic") and not (member.foundation or section.Iw)
    taper = math.inf if is_plain and probe.quantity not in FREEDOMS else taper_reach(section)
    return min(taper, _DECAY_LENGTHS * warping_reach(section, length))


def _extreme(
    problem: Problem, probe: Probe, pieces: Sequence[Piece], sampled: Answers
) -> float | NoAnswer:
    if may_kink(problem, probe):
        return Unsupported("an extreme from samples, of a displacement that yielding may kink")
    if not pieces:
        return Unsupported("an extreme from samples, where a taper or warping makes it steep")
    candidates: list[tuple[float, float]] = []
    tail = 0.0
    for (low, high), samples in pieces:
        values = []
        for sample in samples:
            answer = sampled[sample]
            if isinstance(answer, NoAnswer) or not math.isfinite(answer):
                return answer
            values.append(answer)
        places = np.array([sample.at for sample in samples])
        curve = Chebyshev.fit(places, values, len(values) - 1, domain=[low, high])
        tail = max(tail, *map(abs, curve.coef[-2:]))
        # Coefficients that are only round-off would throw the roots off.
        slope = curve.trim(1e-13 * max(map(abs, values))).deriv()
        roots = np.asarray(slope.roots(), dtype=complex)
        turns = [root.real for root in roots if abs(root.imag) < 1e-7 * (high - low)]
        inner = (float(at) for at in turns if low < at < high)
        candidates += [(at, float(curve(at))) for at in sorted([low, *inner, high])]
    size = max(abs(value) for _, value in candidates)
    if problem.analysis == "large_displacement" and tail > _UNRESOLVED * size:
        return Unsupported("an extreme from samples that do not follow a smooth curve")
    sign = 1 if probe.extreme in ("max", "argmax") else -1
    best = max(sign * value for _, value in candidates)
    if probe.extreme in ("max", "min"):
        return sign * best
    slack = _SAME_VALUE * size
    return next(at for at, value in candidates if sign * value >= best - slack)
