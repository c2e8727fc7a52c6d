"""The numeric model: structures, loads, probes and analyses, each described once. No mechanics."""

from refcases.model.structure import (
    FREEDOMS,
    PLANE_FREEDOMS,
    RIGID,
    ROTATIONS,
    TRANSLATIONS,
    ZERO,
    Axes,
    ByFreedom,
    Contact,
    Damper,
    Link,
    Member,
    Model,
    RigidBody,
    Section,
    Taper,
    Tie,
    Vector,
)

__all__ = [
    "FREEDOMS", "PLANE_FREEDOMS", "RIGID", "ROTATIONS", "TRANSLATIONS", "ZERO", "Axes", "ByFreedom",
    "Contact", "Damper", "Link", "Member", "Model", "RigidBody", "Section", "Taper", "Tie",
    "Vector",
]  # fmt: skip
