"""A member's independent channels, and the choice of method for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from refcases.model.structure import RIGID, Member, Section

from ..arithmetic import Arithmetic, NotRational, Number, is_zero
from ..forms import Form
from .chord import ChordSpan
from .equations import Beam, Equation, Rod
from .initial_parameters import PolynomialSpan
from .loading import AxialStretch, ChannelLoad
from .span import Span
from .transcendental import TranscendentalSpan

#: For each channel, the local freedom behind each of its displacements and the sign between them.
#: With θ = -θy and M = -My, bending along z obeys the equations of bending along y.
LAYOUT = {"ux": ((0, 1),), "rx": ((3, 1),), "uy": ((1, 1), (5, 1)), "uz": ((2, 1), (4, -1))}
TRANSVERSE = ("uy", "uz")


@dataclass(slots=True, eq=False)
class Channel:
    """Stretching, twist or one plane of bending. A bar's sideways motion has no equation."""

    member: str
    kind: str
    length: Number
    equation: Equation | None
    #: Mass per length on each displacement.
    inertia: tuple[Number, ...]
    #: The displacements of the first end, then of the second, in the structure's unknowns.
    ends: list[Form]
    #: The mass of a bar that tapers, as a polynomial in its fraction.
    tapered_mass: Sequence[Number] = ()

    @property
    def layout(self) -> tuple[tuple[int, int], ...]:
        """The local freedom behind each displacement, and the sign between them."""
        return LAYOUT[self.kind][: len(self.inertia)]

    @property
    def spin(self) -> Form:
        """The twist of the member at its first end; empty for any other channel."""
        return self.ends[0] if self.kind == "rx" else {}

    @property
    def is_rigid(self) -> bool:
        """Whether this is a rod that does not strain."""
        return self.equation is not None and is_zero(self.equation.flexibility)

    @property
    def has_inertia(self) -> bool:
        """Whether the frequency matters to this channel."""
        return not all(map(is_zero, self.inertia))

    def moving_mass(self) -> Iterator[Form]:
        """Forms that all vanish just when a rigid motion of the channel moves none of its mass."""
        for entry, mass in enumerate(self.inertia):
            if not is_zero(mass):
                yield from self.ends[entry :: len(self.inertia)]

    def no_load(self, arithmetic: Arithmetic) -> ChannelLoad:
        """An empty load that fits this channel."""
        return ChannelLoad(len(self.inertia), arithmetic.zero, arithmetic.zero)

    def span(
        self,
        arithmetic: Arithmetic,
        load: ChannelLoad | None,
        axial: Sequence[AxialStretch] = (),
        omega_squared: Number | None = None,
    ) -> Span:
        """Solve the channel under a load, the member's axial force and a frequency."""
        equation, zero = self.equation, arithmetic.zero
        if equation is None:
            mass = self.tapered_mass or self.inertia
            bed = [zero] if omega_squared is None else [-omega_squared * value for value in mass]
            return ChordSpan(self.length, mean_force(axial) + zero, bed, arithmetic)
        if omega_squared is not None:
            equation = equation._replace(modulus=equation.modulus - omega_squared * self.inertia[0])
            if isinstance(equation, Beam):
                rotary = equation.rotary_modulus - omega_squared * self.inertia[1]
                equation = equation._replace(rotary_modulus=rotary)
        if isinstance(equation, Rod):
            axial = ()
        load = load or self.no_load(arithmetic)
        if not axial and equation.is_polynomial():
            return PolynomialSpan(equation, self.length, load, arithmetic)
        if arithmetic.rational:
            raise NotRational
        # First-order forces keep all their digits, which tell a small force from none.
        rough = arithmetic.rough and (bool(axial) or omega_squared is not None)
        return TranscendentalSpan(equation, self.length, load, axial, rough)


def mean_force(axial: Sequence[AxialStretch]) -> Number:
    """The axial force averaged over the member."""
    return sum(
        value * (stretch.end - stretch.start) / power
        for stretch in axial
        for power, value in enumerate(stretch.force, 1)
    )


def member_equations(
    member: Member, section: Section, dimension: int, arithmetic: Arithmetic
) -> Iterator[tuple[str, Equation | None, tuple[Number, ...]]]:
    """The kind, equation and inertia of each channel of a member."""
    number, zero = arithmetic.number, arithmetic.zero

    def bed(freedom: str) -> Number:
        return sum((number(k) for name, k in member.foundation if name == freedom), zero)

    def compliance(modulus: float, shape: float | None) -> Number:
        return zero if shape is None or shape == RIGID else 1 / (number(modulus) * number(shape))

    mass = number(section.mass)
    yield "ux", Rod(compliance(section.E, section.A), bed("ux")), (mass,)
    planes = (
        ("uy", "rz", section.Iz, section.Ay, section.rotary_z),
        ("uz", "ry", section.Iy, section.Az, section.rotary_y),
    )
    for kind, rotation, second_moment, shear_area, rotary in planes[: dimension - 1]:
        if member.bar:
            yield kind, None, (mass,)
        else:
            bending, shear = compliance(section.E, second_moment), compliance(section.G, shear_area)
            yield kind, Beam(bending, shear, bed(kind), bed(rotation)), (mass, number(rotary))
    if dimension == 3 and not member.bar:
        yield "rx", Rod(compliance(section.G, section.J), bed("rx")), (number(section.rotary_x),)
