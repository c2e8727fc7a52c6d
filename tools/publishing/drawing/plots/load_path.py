"""The loads' multiplier against a displacement."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from refcases.model.probes import Probe
from refcases.model.structure import TRANSLATIONS
from refcases.solvers.fem.history import PathPoint

from ...document import Figure
from ...measures import Measures, rounded
from .. import symbols
from ..canvas import AMBER, BLUE, DOWN, INK, UP, WHITE, Canvas, direction
from .chart import WIDTH, Panel, Scale
from .series import name_of, unit_of

_HEIGHT = 170
# In pixels: a stretch that has room for an arrowhead.
_LONG = 30
_KEY = {
    "turning point": "diamonds are turning points",
    "bifurcation": "the cross is a bifurcation",
    "yield": "dots are where a section yields",
    "collapse": "the square is collapse",
}


def governing(
    path: Sequence[PathPoint], wanted: Sequence[Probe], others: Sequence[Probe]
) -> Probe | None:
    """The largest `wanted` translation; or else such a rotation; or else of the `others`."""

    def reach(probe: Probe) -> float:
        values = [point.values.get(probe) for point in path]
        known = [abs(v) for v in values if isinstance(v, int | float) and math.isfinite(v)]
        return max(known, default=0.0) if len(known) == len(values) else 0.0

    largest = max(map(reach, others), default=0.0)
    moving = [probe for probe in wanted if reach(probe) > 1e-6 * largest]
    moving = [probe for probe in moving if probe.quantity in TRANSLATIONS] or moving
    return max(moving or others, key=reach) if moving or largest else None


def factor_at(point: PathPoint) -> str:
    """A bifurcation is only bracketed, as nothing is answered there."""
    return f"≈{rounded(point.factor, 3)}" if point.event == "bifurcation" else rounded(point.factor)


def load_path(
    path: Sequence[PathPoint],
    probe: Probe,
    states: Mapping[str, tuple[float, float]],
    measures: Measures,
    title: str,
) -> Figure:
    """`states` are the probe's value and the multiplier of each checked state on the path."""
    peak = max((point.values[probe] for point in path), key=abs)
    name, unit = measures.unit(unit_of(probe), abs(peak))
    name = "rad" if unit_of(probe) == "rad" else name
    # The curve runs to the right, as the books have it.
    unit, minus = math.copysign(unit, peak), "−" * (peak < 0)
    line = [(point.values[probe] / unit, point.factor) for point in path]
    marks = {key: (value / unit, factor) for key, (value, factor) in states.items()}
    xs, ys = zip(*line, strict=True)
    canvas = Canvas()
    # A margin, for the labels and lest a peak be flattened on the edge.
    x, y = Scale.linear([1.02 * v for v in xs], 5), Scale.linear([1.03 * v for v in ys])
    panel = Panel(canvas, 0, _HEIGHT, x, y, "multiplier of the loads")
    panel.name_abscissa(minus + name_of(probe) + f" ({name})" * bool(name))
    panel.curve(line)
    places = [panel.at(*point) for point in line]
    caption = [title, *_events(canvas, path, places)]
    if any(a.event == "step" and (b.factor - a.factor) * a.factor < 0 for a, b in pairwise(path)):
        _arrows(canvas, path, places)
        caption.append("arrows show the order of loading and unloading")
    # The path may have been traced to a state that comes before another.
    marks = {key: point for key, point in marks.items() if _is_on(panel, places, point)}
    panel.mark(marks)
    caption += ["circles are the checked states"] * bool(marks)
    return Figure(canvas.finish(title), "; ".join(caption))


def _is_on(panel: Panel, places: Sequence[complex], point: tuple[float, float]) -> bool:
    if not (panel.x.low <= point[0] <= panel.x.high and panel.y.low <= point[1] <= panel.y.high):
        return False
    at = panel.at(*point)
    return any(abs(at - a) + abs(b - at) < abs(b - a) + 3 for a, b in pairwise(places))


def _events(canvas: Canvas, path: Sequence[PathPoint], places: Sequence[complex]) -> list[str]:
    seen: Counter[str] = Counter()
    for n, (point, at) in enumerate(zip(path, places, strict=True)):
        if point.event not in _KEY:
            continue
        seen[point.event] += 1
        is_low = point.factor < path[max(n - 1, 0)].factor
        match point.event:
            case "turning point":
                symbols.square(canvas, at, direction(1 + 1j), 3.6, AMBER, AMBER)
            case "collapse":
                symbols.square(canvas, at, 1, 3.6, INK, INK)
            case "bifurcation":
                for way in (4 + 4j, 4 - 4j):
                    canvas.line([at - way, at + way], INK, 1.8)
            case _:
                canvas.circle(at, 2.6, AMBER, WHITE)
        is_later = point.event == "yield" and seen["yield"] > 1
        side = (DOWN if is_low else UP) - 0.6 * (point.event == "yield" or at.real > 0.9 * WIDTH)
        colour = AMBER if point.event in ("turning point", "yield") else INK
        canvas.label(factor_at(point), at, side, colour, 10.5, optional=is_later)
    return [text for event, text in _KEY.items() if seen[event]]


def _arrows(canvas: Canvas, path: Sequence[PathPoint], places: Sequence[complex]) -> None:
    """One on the longest stretch of each step."""
    ends = [0, *(n for n, point in enumerate(path[:-1]) if point.event == "step"), len(path) - 1]
    for first, last in pairwise(ends):
        if last > first and abs(places[last] - places[first]) > _LONG:
            n = max(range(first, last), key=lambda n: abs(places[n + 1] - places[n]))
            run = places[n + 1] - places[n]
            symbols.arrowhead(canvas, places[n] + 0.6 * run, direction(run), BLUE)
