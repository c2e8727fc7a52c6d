"""The numeric loads that a solver receives. Loads on one target add up."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any, get_args

from refcases.model.construction import quickly_built
from refcases.model.description import About, Field, fields_of, values_of
from refcases.model.dimension import ACCELERATION, FORCE, LENGTH, MOMENT, NONE, TEMPERATURE, TIME
from refcases.model.polynomials import value_at
from refcases.model.rational import multiplied
from refcases.model.structure import ZERO, Vector

Span = tuple[float, float]
WHOLE_SPAN = (0.0, 1.0)

LOAD_FEATURES = {
    "node_load": "forces and couples at nodes",
    "settlement": "prescribed movements of supports",
    "distributed_load": "force per length of member",
    "trapezoidal_load": "a distributed load that varies",
    "partial_load": "a distributed load on part of a member",
    "axial_member_load": "a member load with a part along the member",
    "point_load": "a force inside a member",
    "point_couple": "a couple inside a member",
    "distributed_torque": "torque per length of member",
    "temperature": "a uniform change of temperature",
    "temperature_gradient": "a temperature gradient across a member",
    "polynomial_load": "a distributed load that varies as a polynomial",
    "projected_load": "a distributed load per length of its projection",
    "eccentric_load": "a member load off the centroid",
    "misfit": "a member that is too long or too short",
    "moving_load": "a force that runs along members",
}

_NODE = About("The loaded node", names="nodes")
_MEMBER = About("The loaded member", names="members")
_LOCAL = About("Whether the components are along the member's own axes")
_SPAN = About("The fractions of the member between which it acts", fraction=True)
_FORCE = About("The force", FORCE, axes="global", keys=("fx", "fy", "fz"), symbol="F")
_COUPLE = About(
    "The couple", MOMENT, axes="global", turns=True, keys=("mx", "my", "mz"), symbol="M"
)
_INTENSITY = About(
    "Force per length at this end of the span",
    FORCE.per(LENGTH),
    axes="chosen",
    keys=("qx", "qy", "qz"),
    symbol="q",
)
_TORQUE = About(
    "Couple per length at this end of the span",
    FORCE,
    axes="local",
    axis=0,
    turns=True,
    spatial=True,
    keys=("torque",),
    symbol="mx",
)
_GRADIENT = About(
    "The rise per length across the member",
    TEMPERATURE.per(LENGTH),
    axes="local",
    feature="temperature_gradient",
)
_PROJECTED = About(
    "Whether each component is per length of the projection square to it",
    feature="projected_load",
    sparse=True,
)
_ECCENTRICITY = About(
    "Where the force acts, from the centroid",
    LENGTH,
    axes="local",
    in_section=True,
    unscaled=True,
    feature="eccentric_load",
    sparse=True,
)


@quickly_built
@dataclass(frozen=True, slots=True)
class NodeLoad:
    """A global `force` and `moment` at a `node`."""

    node: Annotated[str, _NODE]
    force: Annotated[Vector, _FORCE] = ZERO
    moment: Annotated[Vector, _COUPLE] = ZERO


@dataclass(frozen=True, slots=True)
class Settlement:
    """A prescribed `value` of a supported `freedom` of a `node`, in the support's own axes."""

    node: Annotated[str, _NODE]
    freedom: Annotated[str, About("The freedom that is moved")]
    value: Annotated[float, About("The movement", LENGTH, NONE, "support")]


@quickly_built
@dataclass(frozen=True, slots=True)
class DistributedLoad:
    """Force per length of a `member`, linear from `start` to `end` over the fractions `span`.

    The components are global, unless `local`. If `projected`, each is per length of the member's
    projection square to it. It acts at `eccentricity` from the centroid.
    """

    member: Annotated[str, _MEMBER]
    start: Annotated[Vector, replace(_INTENSITY, twin="end")]
    end: Annotated[Vector, replace(_INTENSITY, twin="start")]
    span: Annotated[Span, _SPAN] = WHOLE_SPAN
    local: Annotated[bool, _LOCAL] = False
    projected: Annotated[bool, _PROJECTED] = False
    eccentricity: Annotated[Vector, _ECCENTRICITY] = ZERO


@dataclass(frozen=True, slots=True)
class PolynomialLoad:
    """Force per length of a `member` over its `span`, with `coefficients` in rising powers of s.

    `s` is the member's fraction, not the span's. `local`, `projected` and `eccentricity` are as
    for a `DistributedLoad`.
    """

    member: Annotated[str, _MEMBER]
    coefficients: Annotated[
        tuple[Vector, ...], replace(_INTENSITY, text="Force per length, by rising powers of s")
    ]
    span: Annotated[Span, _SPAN] = WHOLE_SPAN
    local: Annotated[bool, _LOCAL] = False
    projected: Annotated[bool, _PROJECTED] = False
    eccentricity: Annotated[Vector, _ECCENTRICITY] = ZERO


@dataclass(frozen=True, slots=True)
class DistributedTorque:
    """Couple per length about local x of a `member`, from `start` to `end` over the `span`."""

    member: Annotated[str, _MEMBER]
    start: Annotated[float, replace(_TORQUE, twin="end")]
    end: Annotated[float, replace(_TORQUE, twin="start")]
    span: Annotated[Span, _SPAN] = WHOLE_SPAN


@dataclass(frozen=True, slots=True)
class PointLoad:
    """A `force` and `moment` at the fraction `at` of a `member`: global, unless `local`.

    The force acts at `eccentricity` from the centroid.
    """

    member: Annotated[str, _MEMBER]
    at: Annotated[float, About("The fraction of the member at which it acts", fraction=True)]
    force: Annotated[Vector, replace(_FORCE, axes="chosen", feature="point_load")] = ZERO
    moment: Annotated[Vector, replace(_COUPLE, axes="chosen", feature="point_couple")] = ZERO
    local: Annotated[bool, _LOCAL] = False
    eccentricity: Annotated[Vector, _ECCENTRICITY] = ZERO


@dataclass(frozen=True, slots=True)
class Temperature:
    """A rise `dT` along a whole `member`, with gradients `dT_dy` and `dT_dz` in its own axes."""

    member: Annotated[str, _MEMBER]
    dT: Annotated[float, About("The rise", TEMPERATURE, symbol="ΔT", feature="temperature")] = 0.0
    dT_dy: Annotated[float, replace(_GRADIENT, axis=1, symbol="dT/dy")] = 0.0
    dT_dz: Annotated[float, replace(_GRADIENT, axis=2, spatial=True, symbol="dT/dz")] = 0.0


@dataclass(frozen=True, slots=True)
class Misfit:
    """The unstressed `member` is too long by `excess`, which is spread evenly along it."""

    member: Annotated[str, _MEMBER]
    excess: Annotated[
        float, About("How much too long it is", LENGTH, keys=("misfit",), symbol="ΔL")
    ]


@dataclass(frozen=True, slots=True)
class MovingLoad:
    """A global `force` that runs at a `speed` along the members of a `path`, in a transient.

    It enters the first member's start at time 0, and leaves at the last one's end.
    """

    path: Annotated[tuple[str, ...], About("The members, head to tail", names="members")]
    speed: Annotated[float, About("Its speed", LENGTH.per(TIME), unscaled=True, symbol="v")]
    force: Annotated[Vector, _FORCE]


MemberLoad = DistributedLoad | DistributedTorque | PointLoad | Temperature | PolynomialLoad | Misfit
Load = NodeLoad | Settlement | MemberLoad | MovingLoad


def kind_name(kind: type) -> str:
    """A load's `kind` in JSON, and its feature unless its fields name their own."""
    return re.sub(r"\B([A-Z])", r"_\1", kind.__name__).lower()


LOAD_KINDS: dict[type[Load], str] = {kind: kind_name(kind) for kind in get_args(Load)}


@dataclass(frozen=True, slots=True)
class LoadCase:
    """One part of a combination: `factor` times its `loads`, and the weight under `gravity`.

    Gravity acts on the mass of members and of nodes.
    """

    factor: Annotated[float, About("What its loads and its weight are multiplied by")]
    loads: Annotated[tuple[Load, ...], About("Its loads, without the factor")]
    gravity: Annotated[Vector, About("Gravity", ACCELERATION, axes="global")] = ZERO


def target_of(load: Load) -> tuple[str, str]:
    """What the load acts on: "node" or "member", and its name; of a path, the first member."""
    if isinstance(load, MovingLoad):
        return "member", load.path[0]
    field = fields_of(type(load))[0]
    return field.name, getattr(load, field.name)


def is_amount(field: Field) -> bool:
    """Whether this field of a load grows with it."""
    return field.about.dimension is not None and not field.about.unscaled


def amounts_of(load: Load) -> list[tuple[Field, Any]]:
    """The fields that grow with the load, and their values."""
    return [(field, value) for field, value in values_of(load) if is_amount(field)]


def scaled_load(load: Load, factor: Fraction) -> Load:
    """The load times an exact factor."""
    return replace(load, **{f.name: multiplied(value, factor) for f, value in amounts_of(load)})


def y_is_up(load_cases: Iterable[Iterable[Load]]) -> bool:
    """A space model does not say whether Y or Z is up, but most of its loads point down."""
    votes = 0
    for load in (load for loads in load_cases for load in loads):
        if isinstance(load, NodeLoad | PointLoad | MovingLoad):
            _, y, z = load.force
        elif isinstance(load, DistributedLoad):
            _, y, z = (a + b for a, b in zip(load.start, load.end, strict=True))
        elif isinstance(load, PolynomialLoad):
            _, y, z = (value_at(part, 0.5) for part in zip(*load.coefficients, strict=True))
        else:
            continue
        votes += (y < min(z, 0)) - (z < min(y, 0))
    return votes > 0


def places_of(load: Load) -> tuple[float, ...]:
    """The fractions of its member at which the load acts, starts or stops."""
    for field, value in values_of(load):
        if field.about.fraction:
            return tuple(value) if field.shape == "span" else (value,)
    return ()
