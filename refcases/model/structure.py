"""The numeric structure that a solver receives. docs/theory.md defines what each field means.

Vectors have three components in 2D too, the third zero. `refcases.number.exact` gives the exact
value of any finite number here.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from refcases.model.construction import quickly_built
from refcases.model.description import About
from refcases.model.dimension import (
    AREA,
    FORCE,
    LENGTH,
    MASS,
    MOMENT,
    NONE,
    STIFFNESS,
    STRESS,
    TEMPERATURE,
    TIME,
    Dimension,
)
from refcases.model.polynomials import Polynomial

Vector = tuple[float, float, float]
Freedoms = tuple[str, ...]
# Pairs of a freedom and its stiffness or mass. A tuple, so that records stay hashable.
ByFreedom = tuple[tuple[str, float], ...]

ZERO: Vector = (0.0, 0.0, 0.0)
RIGID = math.inf
TRANSLATIONS = ("ux", "uy", "uz")
ROTATIONS = ("rx", "ry", "rz")
FREEDOMS = TRANSLATIONS + ROTATIONS
PLANE_FREEDOMS = ("ux", "uy", "rz")
#: The freedoms in which a body moves in each global plane.
PLANES = {"XY": PLANE_FREEDOMS, "YZ": ("uy", "uz", "rx"), "XZ": ("ux", "uz", "ry")}

_INERTIA, _ROTARY = Dimension(length=4), MASS.times(LENGTH)
_FIRST = About("The first node", names="nodes", twin="end")
_SECOND = About("The second node", names="nodes", twin="start")
_RELEASE = About("Local freedoms that this end does not pass to its node", axes="local")
_SPRING = About(
    "Springs between this end and its node", STIFFNESS, MOMENT, "local", feature="semi_rigid"
)
_OFFSET = About("A rigid arm from the node to this end", LENGTH, axes="global", feature="offset")
_Y_AXIS = About(
    "A direction in the x-y plane; by default y is square to Z", axes="global", spatial=True
)
_BOW = About(
    "The rise of an unstressed half sine wave", LENGTH, axes="local", feature="bow", sparse=True
)
_THIN_WALLED = About("", LENGTH, axes="local", spatial=True, sparse=True)
_MONOSYMMETRY = replace(_THIN_WALLED, text="Monosymmetry along this axis")
_PLASTIC = About("The plastic moment about this axis; none if it never yields", MOMENT, sparse=True)
_UNSTRESSED = About(
    "A cable's unstressed length; none for its chord", LENGTH, keys=("length",), sparse=True
)


@dataclass(frozen=True, slots=True)
class Taper:
    """Properties that vary along a member, as coefficients in rising powers of its fraction.

    `A`, `Iz`, `Iy`, `J`, `Ay`, `Az` and `mass` are each empty where the section's value holds
    throughout. They are positive inside the member, and may be zero at an end.
    """

    A: Annotated[Polynomial, About("Area", AREA)] = ()
    Iz: Annotated[Polynomial, About("Second moment about local z", _INERTIA)] = ()
    Iy: Annotated[Polynomial, About("Second moment about local y", _INERTIA, spatial=True)] = ()
    J: Annotated[Polynomial, About("Torsion constant", _INERTIA, spatial=True)] = ()
    Ay: Annotated[Polynomial, About("Shear area along y", AREA)] = ()
    Az: Annotated[Polynomial, About("Shear area along z", AREA, spatial=True)] = ()
    mass: Annotated[Polynomial, About("Mass per length", MASS.per(LENGTH))] = ()


@dataclass(frozen=True, slots=True)
class Section:
    """Material (`E`, `G`, `alpha`) and cross-section (`A`, `Iz`, `Iy`, `J`).

    `A` may be `RIGID`. Without shear areas `Ay` and `Az` there is no shear strain. `mass`,
    `rotary_x`, `rotary_y` and `rotary_z` are per length. What the model does not need may be zero.
    A property that varies is in `taper`, and its field here holds its mean. `Iw`, `shear_centre`,
    `beta_y` and `beta_z` are those of a thin-walled section. `Mpz`, `Mpy` and `Np` are the limits
    of a plastic analysis.
    """

    E: Annotated[float, About("Young's modulus", STRESS)]
    A: Annotated[float, About("Area; rigid for no axial strain", AREA, may_be_rigid=True)]
    Iz: Annotated[float, About("Second moment of area about local z", _INERTIA)] = 0.0
    Iy: Annotated[float, About("Second moment about local y", _INERTIA, spatial=True)] = 0.0
    G: Annotated[float, About("Shear modulus", STRESS)] = 0.0
    J: Annotated[float, About("Torsion constant", _INERTIA, spatial=True)] = 0.0
    Ay: Annotated[float | None, About("Shear area along y; none for no shear strain", AREA)] = None
    Az: Annotated[float | None, About("Shear area along z", AREA, spatial=True)] = None
    alpha: Annotated[float, About("Thermal expansion", NONE.per(TEMPERATURE))] = 0.0
    mass: Annotated[float, About("Mass per length", MASS.per(LENGTH))] = 0.0
    rotary_x: Annotated[float, About("Mass moment per length, x", _ROTARY, spatial=True)] = 0.0
    rotary_y: Annotated[float, About("Mass moment per length, y", _ROTARY, spatial=True)] = 0.0
    rotary_z: Annotated[float, About("Mass moment per length, z", _ROTARY)] = 0.0
    taper: Annotated[
        Taper | None, About("What varies along the member", feature="taper", sparse=True)
    ] = None
    Iw: Annotated[
        float, About("Warping constant", Dimension(length=6), spatial=True, sparse=True)
    ] = 0.0
    shear_centre: Annotated[
        Vector, replace(_THIN_WALLED, text="The shear centre, from the centroid", in_section=True)
    ] = ZERO
    beta_y: Annotated[float, replace(_MONOSYMMETRY, axis=1)] = 0.0
    beta_z: Annotated[float, replace(_MONOSYMMETRY, axis=2)] = 0.0
    Mpz: Annotated[float | None, _PLASTIC] = None
    Mpy: Annotated[float | None, replace(_PLASTIC, spatial=True)] = None
    Np: Annotated[float | None, About("The axial force at yield, if any", FORCE, sparse=True)] = (
        None
    )

    def along(self, name: str) -> Polynomial:
        """A property as a polynomial in the member's fraction, whether it varies or not."""
        return getattr(self.taper, name, ()) or (getattr(self, name) or 0.0,)


@quickly_built
@dataclass(frozen=True, slots=True)
class Member:
    """A beam, or `bar`, of a `section` from node `start` to node `end`.

    `release_start`, `release_end`, `spring_start`, `spring_end` and `foundation` are in local
    freedoms. `y_axis` and the rigid arms `offset_start` and `offset_end` are global vectors.
    It is straight, or the circular arc `through` a point. `roll` turns its y and z about x, in
    radians. `bow_y` and `bow_z` are imperfections, which act in second order alone.
    A bar may carry `only` tension or compression. A `cable` is a `bar` that hangs as a catenary of
    its `unstressed_length`.
    """

    start: Annotated[str, _FIRST]
    end: Annotated[str, _SECOND]
    section: Annotated[str, About("The name of its section", names="sections")]
    bar: Annotated[bool, About("Pinned at both ends, with axial force alone")] = False
    y_axis: Annotated[Vector | None, _Y_AXIS] = None
    release_start: Annotated[Freedoms, replace(_RELEASE, twin="release_end")] = ()
    release_end: Annotated[Freedoms, replace(_RELEASE, twin="release_start")] = ()
    spring_start: Annotated[ByFreedom, replace(_SPRING, twin="spring_end")] = ()
    spring_end: Annotated[ByFreedom, replace(_SPRING, twin="spring_start")] = ()
    offset_start: Annotated[Vector, replace(_OFFSET, twin="offset_end")] = ZERO
    offset_end: Annotated[Vector, replace(_OFFSET, twin="offset_start")] = ZERO
    foundation: Annotated[
        ByFreedom, About("An elastic bed, per length", STRESS, FORCE, "local", feature="foundation")
    ] = ()
    through: Annotated[
        Vector | None,
        About("A point of its arc", LENGTH, axes="global", point=True, feature="arc", sparse=True),
    ] = None
    roll: Annotated[
        float,
        About("A turn of y and z about x, in radians", spatial=True, feature="roll", sparse=True),
    ] = 0.0
    bow_y: Annotated[float, replace(_BOW, axis=1)] = 0.0
    bow_z: Annotated[float, replace(_BOW, axis=2, spatial=True)] = 0.0
    only: Annotated[
        Literal["tension", "compression"] | None,
        About("The one sense in which a bar carries force", feature="one_way_bar", sparse=True),
    ] = None
    cable: Annotated[bool, About("Whether this bar is a cable", feature="cable", sparse=True)] = (
        False
    )
    unstressed_length: Annotated[float | None, _UNSTRESSED] = None


@dataclass(frozen=True, slots=True)
class Link:
    """Springs of some `stiffness` between the coincident nodes `start` and `end`."""

    start: Annotated[str, _FIRST]
    end: Annotated[str, _SECOND]
    stiffness: Annotated[
        ByFreedom, About("Springs, or rigid links", STIFFNESS, MOMENT, "global", may_be_rigid=True)
    ]


@dataclass(frozen=True, slots=True)
class Tie:
    """The nodes `start` and `end`, anywhere, share these global `freedoms`."""

    start: Annotated[str, _FIRST]
    end: Annotated[str, _SECOND]
    freedoms: Annotated[Freedoms, About("The freedoms that they share", axes="global")]


@dataclass(frozen=True, slots=True)
class RigidBody:
    """The `nodes` move as one body in these global `freedoms`: all, or the three of a plane."""

    nodes: Annotated[tuple[str, ...], About("Its nodes, two or more", names="nodes")]
    freedoms: Annotated[Freedoms, About("The freedoms in which it is rigid", axes="global")]


@dataclass(frozen=True, slots=True)
class Damper:
    """Viscous `coefficients` in global freedoms, between its two `nodes` or one and the ground."""

    nodes: Annotated[tuple[str, ...], About("Its one or two nodes", names="nodes")]
    coefficients: Annotated[
        ByFreedom, About("Force per velocity", STIFFNESS.times(TIME), MOMENT.times(TIME), "global")
    ]


@dataclass(frozen=True, slots=True)
class Contact:
    """Ground that can only `push` a `node` one way in a `freedom`, along the support's axes.

    It acts once the node has moved `gap` the other way, and has a `stiffness` or is `RIGID`.
    """

    node: Annotated[str, About("The node that it pushes", names="nodes")]
    freedom: Annotated[str, About("The freedom in which it acts", axes="support")]
    push: Annotated[Literal["+", "-"], About("The sign of its force on the node")]
    gap: Annotated[float, About("The movement before it acts", LENGTH, NONE)] = 0.0
    stiffness: Annotated[
        float, About("Its stiffness beyond the gap", STIFFNESS, MOMENT, may_be_rigid=True)
    ] = RIGID

    @property
    def sign(self) -> int:
        """`push` as 1 or -1."""
        return 1 if self.push == "+" else -1

    def along(self, freedom: str, sign: int) -> Contact:
        """The same contact, where its freedom is now `sign` times this `freedom`."""
        return replace(self, freedom=freedom, push="+" if sign == self.sign else "-")


@dataclass(frozen=True, slots=True)
class Axes:
    """An inclined support's `x_axis` and a hint for its `y_axis`. Neither need be a unit."""

    x_axis: Annotated[Vector, About("The direction of x", axes="global")]
    y_axis: Annotated[Vector | None, _Y_AXIS] = None


@dataclass(frozen=True, slots=True)
class Model:
    """A frame of `dimension` 2 or 3.

    `nodes`, `sections`, `members`, `links`, `ties`, `rigid_bodies`, `dampers` and `contacts` are
    by name; `supports`, `springs`, `masses` and `support_axes` are by node.
    `warp_supports` are the nodes at which warping is held. A `free` model is meant to move as a
    rigid body.
    """

    dimension: Annotated[int, About("2 for a frame in the X-Y plane, or 3")]
    nodes: Annotated[Mapping[str, Vector], About("Places, by name", LENGTH, axes="global")]
    sections: Annotated[Mapping[str, Section], About("Sections, by name")]
    members: Annotated[Mapping[str, Member], About("Members, by name")]
    supports: Annotated[Mapping[str, Freedoms], About("Held freedoms, by node", axes="support")] = (
        field(default_factory=dict)
    )
    springs: Annotated[
        Mapping[str, ByFreedom],
        About("Springs to the ground, by node", STIFFNESS, MOMENT, "support", feature="spring"),
    ] = field(default_factory=dict)
    links: Annotated[Mapping[str, Link], About("Links, by name", feature="link")] = field(
        default_factory=dict
    )
    masses: Annotated[
        Mapping[str, ByFreedom], About("Point masses, by node", MASS, MASS.times(AREA), "global")
    ] = field(default_factory=dict)
    ties: Annotated[Mapping[str, Tie], About("Ties, by name", feature="tie")] = field(
        default_factory=dict
    )
    support_axes: Annotated[
        Mapping[str, Axes], About("Axes of supports, by node", feature="inclined_support")
    ] = field(default_factory=dict)
    rigid_bodies: Annotated[
        Mapping[str, RigidBody], About("Rigid bodies, by name", feature="rigid_body", sparse=True)
    ] = field(default_factory=dict)
    warp_supports: Annotated[
        tuple[str, ...],
        About("Nodes at which warping is held", names="nodes", feature="warping", sparse=True),
    ] = ()
    dampers: Annotated[Mapping[str, Damper], About("Dampers, by name", sparse=True)] = field(
        default_factory=dict
    )
    free: Annotated[bool, About("Whether it is meant to move as a rigid body", sparse=True)] = False
    contacts: Annotated[Mapping[str, Contact], About("Contacts, by name", sparse=True)] = field(
        default_factory=dict
    )

    @property
    def freedoms(self) -> Freedoms:
        """The freedoms of each node."""
        return PLANE_FREEDOMS if self.dimension == 2 else FREEDOMS
