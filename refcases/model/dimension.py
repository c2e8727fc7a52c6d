"""Physical dimensions."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple


class Dimension(NamedTuple):
    """Exponents of newton, metre, second and kelvin. An angle has none."""

    force: float = 0
    length: float = 0
    time: float = 0
    temperature: float = 0

    def times(self, other: Dimension, power: float = 1) -> Dimension:
        return _product(self, other, power)

    def per(self, other: Dimension) -> Dimension:
        return self.times(other, -1)

    def __str__(self) -> str:
        """The SI unit; empty for a pure number."""
        if self in _NAMED:
            return _NAMED[self]
        return self.in_units("N", "m", "kg")

    def in_units(self, force: str, length: str, mass: str = "") -> str:
        """As a product of these units, seconds and kelvins. `mass` is used where it fits."""
        powers = list(zip((force, length, "s", "K"), self, strict=True))
        if mass and self.force and self.time == 2 * self.force:
            powers = [
                (mass, self.force),
                (length, self.length + self.force),
                ("K", self.temperature),
            ]

        def written(sign: int) -> list[str]:
            return [
                unit if power == sign else f"{unit}^{abs(power):g}"
                for unit, power in powers
                if power * sign > 0
            ]

        return "/".join(["*".join(written(1)) or "1", *written(-1)])


@lru_cache(maxsize=4096, typed=True)
def _product(first: Dimension, second: Dimension, power: float) -> Dimension:
    return Dimension(*(round(a + b * power, 9) for a, b in zip(first, second, strict=True)))


NONE = Dimension()
FORCE = Dimension(force=1)
LENGTH = Dimension(length=1)
TIME = Dimension(time=1)
TEMPERATURE = Dimension(temperature=1)
AREA = Dimension(length=2)
MOMENT = Dimension(force=1, length=1)
BIMOMENT = Dimension(force=1, length=2)
STRESS = Dimension(force=1, length=-2)
MASS = Dimension(force=1, length=-1, time=2)
FREQUENCY = Dimension(time=-1)
STIFFNESS = Dimension(force=1, length=-1)
ACCELERATION = Dimension(length=1, time=-2)
_NAMED = {NONE: "", STRESS: "Pa", FREQUENCY: "Hz"}
