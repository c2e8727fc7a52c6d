"""A member load in the axes that a solver wants."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.description import Field, converted
from refcases.model.loads import DistributedLoad, PointLoad, PolynomialLoad
from refcases.model.structure import Model, Vector
from refcases.solver import mark_assisted

Directed = TypeVar("Directed", DistributedLoad, PointLoad, PolynomialLoad)


def in_local_axes(model: Model, load: Directed) -> Directed:
    """The same `load` on the `model`, with its components along the member's own axes.

    They are the undeformed member's: in large displacement the load does not turn with it.
    Raises Unsupported for a global load along an arc, which is no polynomial in those axes.
    """
    return load if load.local else _turned(model, _per_length(model, load), geometry.to_local)


def in_global_axes(model: Model, load: Directed) -> Directed:
    """The same `load` on the `model`, with global components per length of member.

    Raises Unsupported for a local or projected load along an arc.
    """
    return _turned(model, load, geometry.to_global) if load.local else _per_length(model, load)


def _per_length(model: Model, load: Directed) -> Directed:
    if isinstance(load, PointLoad) or not load.projected:
        return load
    tangent = _axes(model, load)[0]
    mark_assisted("projected_load")
    spread = _each_vector(load, lambda force: geometry.projected(force, tangent))
    return replace(spread, projected=False)


def _turned(
    model: Model, load: Directed, turn: Callable[[geometry.Triad, Vector], Vector]
) -> Directed:
    return replace(_each_vector(load, partial(turn, _axes(model, load))), local=not load.local)


def _axes(model: Model, load: Directed) -> geometry.Triad:
    member = model.members[load.member]
    if isinstance(load, PointLoad):
        return geometry.member_axes(model, member, load.at)
    if member.through is not None:
        raise Unsupported("a distributed load along an arc, in other axes or per other length")
    return geometry.member_axes(model, member)


def _each_vector(load: Directed, change: Callable[[Vector], Vector]) -> Directed:
    def convert(field: Field, value: Any, _: object) -> Any:
        if field.about.axes != "chosen":
            return value
        return tuple(map(change, value)) if field.shape == "vector_polynomial" else change(value)

    return converted(load, convert)
