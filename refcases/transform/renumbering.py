"""Giving every part of a problem a new name and a new place in the order."""

from __future__ import annotations

import random
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from refcases.model.description import Field, converted, values_of
from refcases.model.problem import Problem
from refcases.model.structure import Link, Tie
from refcases.transform.transformed import Recipe, Transformed

T = TypeVar("T")


def renumber(problem: Problem, rng: random.Random) -> Transformed:
    """The problem with its parts renamed and shuffled, and the nodes of each joint reversed."""
    old = problem.model
    prefixes = {"nodes": "n", "members": "m", "sections": "s", "links": "k", "ties": "t"}
    prefixes |= {"rigid_bodies": "b", "dampers": "d", "contacts": "c"}
    names = {
        table: _new_names(getattr(old, table), prefix, rng) for table, prefix in prefixes.items()
    }

    def rename(field: Field, value: Any, owner: object) -> Any:
        if isinstance(owner, Link | Tie) and field.about.twin:
            value = getattr(owner, field.about.twin)
        if field.shape == "names" and field.about.names:
            # The members of a path keep their order.
            order = reversed(value) if field.about.names == "nodes" else value
            return tuple(names[field.about.names][name] for name in order)
        return names[field.about.names][value] if field.about.names else value

    model = converted(old, rename)
    tables: dict[str, Any] = {
        field.name: _renamed(table, names.get(field.name, names["nodes"]))
        for field, table in values_of(model)
        if field.is_table
    }
    loads, start = (tuple(rng.sample(own, len(own))) for own in (problem.loads, problem.start))
    return Transformed.load_by_load(
        replace(problem, loads=loads, start=start, settings=converted(problem.settings, rename)),
        replace(model, **tables),
        lambda load: [converted(load, rename)],
        lambda probe: Recipe.same_as(converted(probe, rename)),
    )


def _new_names(parts: Mapping[str, object], prefix: str, rng: random.Random) -> dict[str, str]:
    order = rng.sample(list(parts), len(parts))
    return {name: f"{prefix}{number}" for number, name in enumerate(order, start=1)}


def _renamed(parts: Mapping[str, T], names: Mapping[str, str]) -> dict[str, T]:
    return {new: parts[old] for old, new in names.items() if old in parts}
