"""[analyses] to the settings of each analysis that a check can name."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection
from typing import NamedTuple

from refcases.cases.casefile.mistakes import Mistake, Spoiled
from refcases.cases.casefile.schema import AnalysisSpec, CaseSpec, UntilSpec
from refcases.cases.casefile.scope import Scope
from refcases.model.analyses import (
    ANALYSES,
    Analysis,
    Harmonic,
    LargeDisplacement,
    Plastic,
    ResponseSpectrum,
    Settings,
    Transient,
    Until,
)
from refcases.model.dimension import ACCELERATION, FREQUENCY, LENGTH, NONE, TIME
from refcases.model.structure import ROTATIONS, Model
from refcases.parsing import limits

#: The keys that each type needs, and those that it may have.
KEYS: dict[Analysis, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "harmonic": (("frequency",), ("rayleigh", "damping")),
    "transient": (("time",), ("history", "start", "rayleigh", "damping")),
    "spectrum": (("direction", "spectrum", "modes"), ("combine", "damping")),
    "large_displacement": ((), ("until",)),
    "plastic": ((), ("steps",)),
}
#: The types that a check can name without an entry in [analyses].
PLAIN = tuple(name for name in ANALYSES if not KEYS.get(name, ((), ()))[0])


class NamedAnalysis(NamedTuple):
    type: Analysis
    settings: Settings = Settings()
    start: str | None = None


def read_analyses(
    scope: Scope, spec: CaseSpec, model: Model, load_cases: Collection[str]
) -> dict[str, NamedAnalysis]:
    """The entries of [analyses], and the types that need no settings, by name."""
    found: dict[str, NamedAnalysis] = {n: NamedAnalysis(n, ANALYSES[n].settings()) for n in PLAIN}
    for name, entry in spec.analyses.items():
        with scope.mistakes.at(key := f"analyses.{name}"):
            if entry.start is not None:
                scope.mistakes.knows(
                    f"{key}.start", "load case", entry.start, load_cases, "load_cases"
                )
            if entry.direction == "uz" and spec.model.dimension == 2:
                raise Mistake(f"{key}.direction", "a 2D model moves in ux and uy")
            settings = _SettingsReader(scope, model, entry, key).settings()
            found[name] = NamedAnalysis(entry.type, settings, entry.start)
    return found


class _SettingsReader:
    def __init__(self, scope: Scope, model: Model, spec: AnalysisSpec, key: str) -> None:
        self.scope, self.model, self.spec, self.key = scope, model, spec, key

    def settings(self) -> Settings:
        spec, kind = self.spec, ANALYSES[self.spec.type].description
        needed, optional = KEYS.get(spec.type, ((), ()))
        given = [name for name, value in spec if value is not None and name != "type"]
        for name in (name for name in given if name not in needed + optional):
            takes = ", ".join(needed + optional) or "no settings"
            raise Mistake(f"{self.key}.{name}", f"is not a setting of {kind}, which takes {takes}")
        for name in (name for name in needed if name not in given):
            raise Mistake(f"{self.key}.{name}", f"this key is required by {kind}")
        if spec.frequency is not None:
            return Harmonic(self.frequency(spec.frequency), *self.rayleigh(), self.ratio())
        if spec.time is not None:
            time = self.scope.not_negative(spec.time, f"{self.key}.time", TIME)
            return Transient(time, *self.history(), *self.rayleigh(), self.ratio())
        if spec.until is not None:
            return LargeDisplacement(self.until(spec.until))
        if spec.steps is not None:
            return Plastic(
                tuple(self.scope.number(s, f"{self.key}.steps", NONE) for s in spec.steps)
            )
        return self.spectrum() if spec.type == "spectrum" else ANALYSES[spec.type].settings()

    def until(self, spec: UntilSpec) -> Until:
        key, model = f"{self.key}.until", self.model
        if not self.scope.mistakes.knows(
            f"{key}.node", "node", spec.node, model.nodes, "model.nodes"
        ):
            raise Spoiled
        if len(spec.given()) != 1:
            raise Mistake(key, 'give one displacement, as in { node = "B", uy = -0.4 }')
        ((freedom, text),) = spec.given()
        if freedom not in model.freedoms:
            raise Mistake(key, f"a 2D model has no {freedom}; its freedoms are ux, uy and rz")
        value = self.scope.number(
            text, f"{key}.{freedom}", NONE if freedom in ROTATIONS else LENGTH
        )
        return Until(spec.node, freedom, value)

    def frequency(self, text: str) -> float:
        key = f"{self.key}.frequency"
        # An angle has no dimension, so rad/s would pass for Hz.
        if re.fullmatch(r"[^*/]*rad\s*/\s*s\w*\s*", self.scope.texts.get(text.strip(), text)):
            raise Mistake(key, "is in Hz; divide a circular frequency by (2*pi)")
        return self.scope.not_negative(text, key, FREQUENCY)

    def rayleigh(self) -> tuple[float, float]:
        key, (of_mass, of_stiffness) = f"{self.key}.rayleigh", self.spec.rayleigh or ("0", "0")
        if self.spec.rayleigh and self.spec.damping is not None:
            raise Mistake(key, "damping is given too; keep one of the two")
        read = self.scope.not_negative
        return read(of_mass, key, FREQUENCY), read(of_stiffness, key, TIME)

    def ratio(self) -> float:
        text, key = self.spec.damping or "0", f"{self.key}.damping"
        if text.isdecimal() and text not in ("0", "1"):
            self.scope.mistakes.doubt(
                key, f'is {text} times critical; for per cent write "{text} %"'
            )
        return self.scope.not_negative(text, key, NONE)

    def history(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        key = f"{self.key}.history"
        points = [
            (self.scope.not_negative(time, key, TIME), self.scope.number(factor, key, NONE))
            for time, factor in self.spec.history or [["0", "1"]]
        ]
        if any(later < time for (time, _), (later, _) in itertools.pairwise(points)):
            self.scope.mistakes.refuse(key, "the times must not fall; two equal ones make a jump")
        if first := points[0][0]:
            points[:0] = [(0.0, 0.0), (first, 0.0)] if points[0][1] else [(0.0, 0.0)]
        times, factors = zip(*points, strict=True)
        return times, factors

    def spectrum(self) -> ResponseSpectrum:
        spec, key, read = self.spec, f"{self.key}.spectrum", self.scope.not_negative
        assert spec.spectrum and spec.direction and spec.modes, "they are required"
        periods = tuple(read(period, key, TIME) for period, _ in spec.spectrum)
        accelerations = tuple(read(value, key, ACCELERATION) for _, value in spec.spectrum)
        if any(later <= period for period, later in itertools.pairwise(periods)):
            self.scope.mistakes.refuse(key, "the periods must rise")
        modes = self.scope.finite(spec.modes, f"{self.key}.modes", NONE)
        if modes.denominator != 1 or not 1 <= modes <= limits.MODE:
            cause = f"is a whole number from 1 to the limit of {limits.MODE}"
            raise Mistake(f"{self.key}.modes", cause)
        if spec.combine == "cqc" and spec.damping is None:
            raise Mistake(f"{self.key}.damping", "this key is required by CQC")
        combine = spec.combine or "srss"
        return ResponseSpectrum(
            spec.direction, periods, accelerations, int(modes), combine, self.ratio()
        )
