"""The shape of a case file's [model] table."""

from __future__ import annotations

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Discriminator, Field, Tag

from refcases.cases.casefile.schema_values import (
    AlongSpec,
    ByFreedomSpec,
    Freedom,
    Freedoms,
    Label,
    Labels,
    Pair,
    TwoNodes,
    Value,
    one_or_many,
)
from refcases.parsing.suggestions import unknown
from refcases.parsing.validation import Keyword, Spec, listed, lower

LARGE = 'check it with analysis = "large_displacement"'
FREE = (
    "in dynamics say free = true in [model]; in statics give it [model.supports], or check "
    "refused(...)"
)
_PRINCIPAL = "give the principal Iy and Iz, and turn the member to their axes with its y_axis"


def _held(value: Any) -> Any:
    word = {"pin": "pinned", "clamped": "fixed", "warping": "warp"}.get(
        str(value).lower(), lower(value)
    )
    if word not in get_args(Held):
        raise ValueError(unknown("freedom", str(value), get_args(Held)))
    return word


def _member_type(value: Any) -> Any:
    if lower(value) not in ("beam", "bar", "cable"):
        raise ValueError(
            'write "beam", "bar" for a pinned member with axial force alone, or "cable"'
        )
    return lower(value)


def _dimension(value: Any) -> Any:
    return {"2": 2, "2d": 2, "3": 3, "3d": 3}.get(str(value).lower(), value)


def _plane(value: Any) -> Any:
    return "".join(sorted(value.upper())) if isinstance(value, str) else value


Held = Literal["ux", "uy", "uz", "rx", "ry", "rz", "fixed", "pinned", "roller", "warp"]
Support = Annotated[
    list[Annotated[Held, BeforeValidator(_held)]],
    BeforeValidator(listed, json_schema_input_type=Held | list[Held]),
]
Property = Annotated[
    Annotated[Value, Tag("<one>")] | Annotated[AlongSpec, Tag("<many>")],
    Discriminator(one_or_many),
]


class SectionSpec(Spec):
    """Material and cross-section. A may be "rigid"; mass and rotary inertias are per length."""

    hints = {"i": "Iz", "rho": "density", "area": "A", "poisson": "nu", "v": "nu", "ix": "J"} | {
        **dict.fromkeys(("iyz", "izy", "ixy"), _PRINCIPAL),
        **dict.fromkeys(("ei", "ea", "gj"), "give the modulus and the section's property apart"),
        "mp": "Mpz",
        "fy": 'give the limits themselves, as in Mpz = "fy*Z" and Np = "fy*A"',
        "cw": "Iw",
        "it": "J",
        "shear_center": "shear_centre",
        "weight": 'give mass, as in mass = "w/(9.81 m/s^2)", and a load { gravity = [...] }',
    }

    E: Value
    A: Property
    Iz: Property | None = None
    Iy: Property | None = None
    G: Value | None = None
    J: Property | None = None
    Ay: Property | None = None
    Az: Property | None = None
    nu: Value | None = None
    density: Value | None = None
    alpha: Value | None = None
    mass: Property | None = None
    rotary_x: Value | None = None
    rotary_y: Value | None = None
    rotary_z: Value | None = None
    Iw: Value | None = None
    shear_centre: Pair | None = None
    beta_y: Value | None = None
    beta_z: Value | None = None
    Mpz: Value | None = None
    Mpy: Value | None = None
    Np: Value | None = None


class MemberSpec(Spec):
    """A beam, bar or cable. Releases, end springs and the foundation are in local freedoms."""

    hints = (
        dict.fromkeys(
            ("hinge", "hinges", "release", "releases"),
            'a hinge is release_start = "rz" or release_end = "rz"',
        )
        | dict.fromkeys(
            ("radius", "centre", "center", "arc"), "an arc is through = [x, y], a point on it"
        )
        | {f"{sense}_only": f'a bar takes only = "{sense}"' for sense in ("tension", "compression")}
    )

    nodes: TwoNodes
    section: Label
    type: Annotated[Literal["beam", "bar", "cable"], BeforeValidator(_member_type)] = "beam"
    y_axis: list[Value] | None = None
    release_start: Freedoms = Field(default_factory=list)
    release_end: Freedoms = Field(default_factory=list)
    spring_start: ByFreedomSpec | None = None
    spring_end: ByFreedomSpec | None = None
    offset_start: list[Value] | None = None
    offset_end: list[Value] | None = None
    foundation: ByFreedomSpec | None = None
    through: list[Value] | None = None
    roll: Value | None = None
    bow_y: Value | None = None
    bow_z: Value | None = None
    only: Annotated[Literal["tension", "compression"], Keyword] | None = None
    length: Value | None = None


class LinkSpec(ByFreedomSpec):
    """Stiffnesses, or "rigid", between two coincident nodes in global freedoms."""

    nodes: TwoNodes


class TieSpec(Spec):
    """Nodes that share global freedoms."""

    nodes: Annotated[list[Label], Field(min_length=2)]
    freedoms: Annotated[Freedoms, Field(min_length=1)]


class RigidBodySpec(Spec):
    """Nodes that move as one body, in a plane or in all freedoms."""

    nodes: Annotated[list[Label], Field(min_length=2)]
    plane: Annotated[Literal["XY", "YZ", "XZ"], BeforeValidator(_plane)] | None = None


class DamperSpec(ByFreedomSpec):
    """Viscous coefficients in global freedoms, from a node to the ground or between two nodes."""

    nodes: Annotated[Labels, Field(min_length=1, max_length=2)]


class ContactSpec(Spec):
    """Ground that can only push a node one way, after a gap, in the axes of its support."""

    node: Label
    freedom: Freedom
    push: Literal["+", "-"]
    gap: Value | None = None
    stiffness: Value | None = None


class AxesSpec(Spec):
    """The axes of an inclined support: an angle about Z, or x_axis and optionally y_axis."""

    angle: Value | None = None
    x_axis: list[Value] | None = None
    y_axis: list[Value] | None = None


MassSpec = Annotated[
    Annotated[Value, Tag("<one>")] | Annotated[ByFreedomSpec, Tag("<many>")],
    Discriminator(one_or_many),
]


class ModelSpec(Spec):
    """The structure."""

    hints = {"elements": "members"} | dict.fromkeys(("dashpots", "damping"), "dampers")

    dimension: Annotated[Literal[2, 3], BeforeValidator(_dimension)]
    nodes: Annotated[dict[Label, list[Value]], Field(min_length=1)]
    sections: dict[Label, SectionSpec] = Field(default_factory=dict)
    members: dict[Label, MemberSpec] = Field(default_factory=dict)
    supports: dict[Label, Support] = Field(default_factory=dict)
    support_axes: dict[Label, AxesSpec] = Field(default_factory=dict)
    springs: dict[Label, ByFreedomSpec] = Field(default_factory=dict)
    links: dict[Label, LinkSpec] = Field(default_factory=dict)
    ties: dict[Label, TieSpec] = Field(default_factory=dict)
    masses: dict[Label, MassSpec] = Field(default_factory=dict)
    rigid_bodies: dict[Label, RigidBodySpec] = Field(default_factory=dict)
    dampers: dict[Label, DamperSpec] = Field(default_factory=dict)
    contacts: dict[Label, ContactSpec] = Field(default_factory=dict)
    free: bool = False
