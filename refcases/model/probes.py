"""Probes, and the one table of the quantities that they read."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple

from refcases.model.description import About
from refcases.model.dimension import (
    BIMOMENT,
    FORCE,
    FREQUENCY,
    LENGTH,
    MASS,
    MOMENT,
    NONE,
    Dimension,
)
from refcases.model.structure import ROTATIONS, TRANSLATIONS

#: How a solver comes by a quantity. Solvers dispatch on this.
Source = Literal[
    "displacement", "reaction", "section_force", "energy", "indeterminacy", "root",
    "effective_mass", "factor",
]  # fmt: skip
#: Answers of one kind have one unit, and are measured against one size.
Kind = Literal[
    "translation", "rotation", "force", "moment", "bimoment", "energy",
    "place", "count", "load_factor", "frequency", "mass",
]  # fmt: skip


class Quantity(NamedTuple):
    source: Source
    kind: Kind
    dimension: Dimension
    may_be_infinite: bool = False


# Both in the order of FREEDOMS.
REACTIONS = ("Rx", "Ry", "Rz", "RMx", "RMy", "RMz")
SECTION_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")
#: What is read on a member and not at a node: those, and the bimoment.
MEMBER_FORCES = (*SECTION_FORCES, "Bw")
PLACES = ("argmax", "argmin")
EXTREMES = ("max", "min", *PLACES)
#: Of a harmonic response, its two parts; of a transient, its largest magnitude so far.
PARTS = ("re", "im", "peak")
#: For ground movement along X, Y and Z.
EFFECTIVE_MASSES = ("effective_mass_x", "effective_mass_y", "effective_mass_z")

QUANTITIES: dict[str, Quantity] = {
    **dict.fromkeys(TRANSLATIONS, Quantity("displacement", "translation", LENGTH)),
    **dict.fromkeys(ROTATIONS, Quantity("displacement", "rotation", NONE)),
    **dict.fromkeys(REACTIONS[:3], Quantity("reaction", "force", FORCE)),
    **dict.fromkeys(REACTIONS[3:], Quantity("reaction", "moment", MOMENT)),
    **dict.fromkeys(SECTION_FORCES[:3], Quantity("section_force", "force", FORCE)),
    **dict.fromkeys(SECTION_FORCES[3:], Quantity("section_force", "moment", MOMENT)),
    "Bw": Quantity("section_force", "bimoment", BIMOMENT),
    "energy": Quantity("energy", "energy", MOMENT),
    "indeterminacy": Quantity("indeterminacy", "count", NONE, may_be_infinite=True),
    "load_factor": Quantity("root", "load_factor", NONE, may_be_infinite=True),
    "frequency": Quantity("root", "frequency", FREQUENCY, may_be_infinite=True),
    **dict.fromkeys(EFFECTIVE_MASSES, Quantity("effective_mass", "mass", MASS)),
    "limit_factor": Quantity("factor", "load_factor", NONE),
    "path_factor": Quantity("factor", "load_factor", NONE),
    "yield_factor": Quantity("factor", "load_factor", NONE, may_be_infinite=True),
    "collapse_factor": Quantity("factor", "load_factor", NONE, may_be_infinite=True),
}


class Probe(NamedTuple):
    """One `quantity`: at a `node`, on a `member` (`at` a fraction, or an `extreme`), of a `mode`.

    Static and second-order problems:

        Probe("uy", node="C"), Probe("Ry", node="A")
        Probe("uy", member="AB", at=0.5), Probe("Mz", member="AB", at=1.0)
        Probe("Mz", member="AB", extreme="argmax")
        Probe("energy"), Probe("indeterminacy")

    Buckling and vibration problems, with modes counted from 1:

        Probe("load_factor", mode=2), Probe("frequency", mode=1)
        Probe("uy", node="C", mode=2), Probe("uy", member="AB", at=0.5, mode=2)
        Probe("effective_mass_x", mode=1)

    Harmonic problems have the first two of these, transients the last two, and spectra the last:

        Probe("uy", node="C", extreme="re"), Probe("Mz", member="AB", at=0.5, extreme="im")
        Probe("uy", node="C", extreme="peak"), Probe("uy", node="C")

    Nonlinear problems have the static probes, and multipliers of the loads:

        Probe("limit_factor", mode=1), Probe("path_factor")
        Probe("yield_factor"), Probe("collapse_factor")
    """

    quantity: Annotated[str, About("What is read")]
    node: Annotated[str | None, About("The node at which it is read", names="nodes")] = None
    member: Annotated[str | None, About("The member on which it is read", names="members")] = None
    at: Annotated[float | None, About("The fraction of the member", fraction=True)] = None
    # It holds the parts too, as programs may unpack a probe into its six fields.
    extreme: Annotated[
        str | None, About("An extreme along the member or its place; in dynamics, re, im or peak")
    ] = None
    mode: Annotated[int | None, About("The mode or the turning point, counted from 1")] = None

    @property
    def is_along_member(self) -> bool:
        """Whether it asks for an extreme along a member, or for its place."""
        return self.extreme in EXTREMES

    @property
    def part(self) -> str | None:
        """Which of `PARTS` it asks for, if any."""
        return self.extreme if self.extreme in PARTS else None

    def __str__(self) -> str:
        target = self.node if self.node is not None else self.member
        if target is None:
            return f"{self.quantity}({self.mode or ''})"
        text = f"{self.quantity}({target}{'' if self.at is None else f', {self.at:.15g}'})"
        if self.extreme:
            return f"{self.extreme}({text})"
        return f"{text} of mode {self.mode}" if self.mode else text


def source_of(probe: Probe) -> Source:
    return QUANTITIES[probe.quantity].source


def kind_of(probe: Probe) -> Kind:
    return "place" if probe.extreme in PLACES else QUANTITIES[probe.quantity].kind


def dimension_of(probe: Probe) -> Dimension:
    return NONE if probe.extreme in PLACES else QUANTITIES[probe.quantity].dimension


def is_shape(probe: Probe) -> bool:
    """Whether the probe is a component of a mode, and so has no sign or scale of its own."""
    return probe.mode is not None and source_of(probe) not in ("root", "effective_mass", "factor")
