"""What a nonlinear analysis passes on its way, for drawings. No verdict rests on it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from refcases.model.probes import Probe

Event = Literal["", "turning point", "bifurcation", "yield", "collapse", "step"]


class PathPoint(NamedTuple):
    """A state on the load path: its multiplier, the probes' values, and what happens there."""

    factor: float
    values: Mapping[Probe, float]
    event: Event = ""


class Hinge(NamedTuple):
    """A section that yields: the fraction `at` of a `member`, in "Mz", "My" or "N", of a `sign`."""

    member: str
    at: float
    force: str
    sign: int


class Collapse(NamedTuple):
    """A mechanism of collapse: its hinges, and the displacement probes' rates at any scale."""

    factor: float
    hinges: tuple[Hinge, ...]
    rates: Mapping[Probe, float]
