"""A problem restated, with the way back from its answers to those of the original."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import mul

from refcases.errors import NoAnswer, Undetermined
from refcases.model.loads import Load
from refcases.model.probes import PLACES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, Model
from refcases.transform.outcomes import Answer, Outcome

OPPOSITE = {"max": "min", "min": "max", "argmax": "argmin", "argmin": "argmax"}


class NotRecoverable(NoAnswer):
    """The transformed problem does not tell this answer. A comparison passes over it."""


@dataclass(frozen=True, slots=True)
class Recipe:
    """How to get one original answer from the answers to `probes` of the transformed problem."""

    probes: tuple[Probe, ...]
    combine: Callable[[Sequence[float]], float]

    @classmethod
    def sum_of(cls, terms: Mapping[Probe, float], constant: float = 0.0) -> Recipe:
        weights = {probe: weight for probe, weight in terms.items() if weight}

        def combine(values: Sequence[float]) -> float:
            return constant + sum(map(mul, weights.values(), values))

        return cls(tuple(weights), combine)

    @classmethod
    def same_as(cls, probe: Probe) -> Recipe:
        return cls((probe,), sum)

    @classmethod
    def signed(cls, probe: Probe, sign: int) -> Recipe:
        """For a quantity that may have changed sign, which swaps its maximum and its minimum."""
        if sign < 0 and probe.extreme in OPPOSITE:
            probe = probe._replace(extreme=OPPOSITE[probe.extreme])
        return cls.sum_of({probe: 1.0 if probe.extreme in PLACES else sign})

    def for_magnitudes(self) -> Recipe | None:
        """The same for values without a sign, which scale but do not add."""
        if len(self.probes) > 1:
            return None
        return Recipe.sum_of({probe: abs(self.combine([1.0])) for probe in self.probes})

    def answer(self, answers: Outcome) -> Answer:
        values = []
        for probe in self.probes:
            value = answers[probe]
            if isinstance(value, NoAnswer):
                blended = len(self.probes) > 1 and probe.quantity in ROTATIONS
                if isinstance(value, Undetermined) and blended:
                    return NotRecoverable("the parts of an idle rotation may cancel in their sum")
                return value
            values.append(value)
        # `max` and `min` would hide a NaN.
        return math.nan if any(map(math.isnan, values)) else self.combine(values)


@dataclass(frozen=True, slots=True)
class Transformed:
    """The new problem, and for each original probe its recipe, or None if it has none."""

    problem: Problem
    recipes: Mapping[Probe, Recipe | None]

    @classmethod
    def of(
        cls,
        original: Problem,
        model: Model,
        loads: Iterable[Load],
        recipe: Callable[[Probe], Recipe | None],
    ) -> Transformed:
        """With this model and these loads. The `start` stays as it is.

        `recipe` is that of the signed quantity, even where the probe reads its magnitude.
        """
        recipes = {probe: recipe(probe) for probe in original.probes}
        for probe, own in recipes.items():
            if own and (probe.part == "peak" or original.analysis == "spectrum"):
                recipes[probe] = own.for_magnitudes()
        probes = dict.fromkeys(p for each in recipes.values() if each for p in each.probes)
        new = replace(
            original, model=model, loads=tuple(loads), probes=tuple(probes), load_cases=()
        )
        return cls(new, recipes)

    @classmethod
    def load_by_load(
        cls,
        original: Problem,
        model: Model,
        restate: Callable[[Load], Iterable[Load]],
        recipe: Callable[[Probe], Recipe | None],
    ) -> Transformed:
        """With each load restated, those of the `start` too."""
        start = tuple(new for load in original.start for new in restate(load))
        loads = (new for load in original.loads for new in restate(load))
        return cls.of(replace(original, start=start), model, loads, recipe)

    def then(self, transform: Callable[[Problem], Transformed]) -> Transformed:
        """This transformation, followed by another."""
        second = transform(self.problem)

        def joined(outer: Recipe | None) -> Recipe | None:
            inner = [second.recipes[probe] for probe in outer.probes] if outer else [None]
            parts = [part for part in inner if part]
            if outer is None or len(parts) < len(inner):
                return None
            probes = tuple(dict.fromkeys(probe for part in parts for probe in part.probes))

            def combine(values: Sequence[float]) -> float:
                found = dict(zip(probes, values, strict=True))
                return outer.combine([r.combine([found[p] for p in r.probes]) for r in parts])

            return Recipe(probes, combine)

        return Transformed(second.problem, {p: joined(r) for p, r in self.recipes.items()})

    def without(self, is_lost: Callable[[Probe, Recipe], bool]) -> Transformed:
        """The same, with no way back to some of the original probes."""
        kept = {p: None if r is None or is_lost(p, r) else r for p, r in self.recipes.items()}
        return Transformed(self.problem, kept)

    def restore(self, answers: Outcome) -> dict[Probe, Answer]:
        """The answers to the original probes, given the `outcome` of the new problem."""
        lost = NotRecoverable("the transformed problem has no probes for it")
        return {
            probe: recipe.answer(answers) if recipe else lost
            for probe, recipe in self.recipes.items()
        }
