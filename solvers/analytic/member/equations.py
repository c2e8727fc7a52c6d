"""The differential equations of a member, and their solutions as power series.

A straight member splits into independent channels: stretching and twist, which are rods, and
bending in each plane. A channel's state lists its displacements, then the forces that work on them.
Series are in t, which runs from 0 to 1 over a stretch of length h.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count, islice
from operator import mul
from typing import NamedTuple, TypeAlias

from ..arithmetic import (
    Matrix,
    Number,
    PrecisionLost,
    acb,
    arb,
    is_zero,
    matrix_of,
    size,
    working_bits,
)

State: TypeAlias = Sequence[Number]
#: Coefficients of the axial force N0 in t; empty where there is none.
AxialForce: TypeAlias = Sequence[Number]

#: A short stretch spans at most this many radians, or e-folds, of any solution.
MAX_PHASE = 4.0
#: A little under pi, as the constant of Wirtinger's inequality.
_WIRTINGER = 3.0
#: Without foundation or axial force a linear load bends a beam to a quintic.
POLYNOMIAL_TERMS = 6
#: A series in floats ends with four terms below this share of its largest.
_ROUGH_CUTOFF, _MOST_ROUGH_TERMS = 1e-13, 200


class Forcing(NamedTuple):
    """For each displacement the load per length `value + rise * t`, and the free strain."""

    value: Sequence[Number]
    rise: Sequence[Number]
    strain: Number


class Rod(NamedTuple):
    """u' = flexibility N + strain,  N' = modulus u - q.  A rigid rod has no flexibility."""

    flexibility: Number
    modulus: Number

    @property
    def order(self) -> int:
        """The number of displacements in the state."""
        return 1

    def is_polynomial(self) -> bool:
        """Whether the series end, given no axial force."""
        return is_zero(self.modulus) or is_zero(self.flexibility)

    def terms(
        self, h: Number, state: State, forcing: Forcing, axial: AxialForce
    ) -> Iterator[State]:
        """The Taylor coefficients of the solution that starts from `state`."""
        u, force = state
        for n in count():
            yield u, force
            du, dforce = self.flexibility * force, self.modulus * u
            if n == 0:
                du, dforce = du + forcing.strain, dforce - forcing.value[0]
            elif n == 1:
                dforce -= forcing.rise[0]
            step = h / (n + 1)
            u, force = du * step, dforce * step

    def matrix(self, axial: AxialForce) -> Matrix:
        """A in y' = A y."""
        return matrix_of(2, 2, [0, self.flexibility, self.modulus, 0])

    def is_short(self, h: Number, axial: AxialForce) -> bool:
        """Whether series converge fast over h, and the stretch held at its ends has no root."""
        phase_squared = _worst(self.flexibility * self.modulus * h * h)
        return -(_WIRTINGER**2) < phase_squared < MAX_PHASE**2

    def weights(self, h: Number) -> list[Number]:
        """Factors that bring the entries of a state to one unit."""
        return [1 / h, self.flexibility]


class Beam(NamedTuple):
    """Bending in one plane, with the state (v, θ, V, M) and Q = V - N0 v':

    v' = θ + shear Q                   V' = modulus v - q
    θ' = flexibility M + strain        M' = rotary_modulus θ - Q - couple
    """

    flexibility: Number
    shear: Number
    modulus: Number
    rotary_modulus: Number

    @property
    def order(self) -> int:
        """The number of displacements in the state."""
        return 2

    def is_polynomial(self) -> bool:
        """Whether the series end, given no axial force."""
        return is_zero(self.modulus) and is_zero(self.rotary_modulus)

    def terms(
        self, h: Number, state: State, forcing: Forcing, axial: AxialForce
    ) -> Iterator[State]:
        """The Taylor coefficients of the solution that starts from `state`."""
        flexibility, shear, modulus, rotary_modulus = self
        v, theta, force, moment = state
        variation = axial[1:]
        softening = 1 + shear * axial[0] if axial else 1
        slopes: list[Number] = []
        # Most beams lack these, and a product with zero costs as much as any other.
        shears, resists_turning = not is_zero(shear), not is_zero(rotary_modulus)
        for n in count():
            yield v, theta, force, moment
            q = force
            if variation:
                q -= sum(map(mul, variation, reversed(slopes)))
            slope = theta + shear * q if shears else theta
            if axial:
                slope = slope / softening if shears else slope
                q -= axial[0] * slope
                slopes.append(slope)
            dtheta, dforce = flexibility * moment, modulus * v
            dmoment = rotary_modulus * theta - q if resists_turning else -q
            if n < 2:
                load = forcing.rise if n else forcing.value
                dforce, dmoment = dforce - load[0], dmoment - load[1]
                if n == 0:
                    dtheta += forcing.strain
            step = h / (n + 1)
            v, theta, force, moment = slope * step, dtheta * step, dforce * step, dmoment * step

    def matrix(self, axial: AxialForce) -> Matrix:
        """A in y' = A y, for a constant axial force."""
        tension = axial[0] if axial else 0
        gain = 1 / (1 + self.shear * tension)
        return matrix_of(
            [
                [0, gain, self.shear * gain, 0],
                [0, 0, 0, self.flexibility],
                [self.modulus, 0, 0, 0],
                [0, tension * gain + self.rotary_modulus, -gain, 0],
            ]
        )

    def is_short(self, h: Number, axial: AxialForce) -> bool:
        """Whether series converge fast over h, and the stretch held at its ends has no root."""
        c, shear, k, rotary = map(_worst, self)
        length_squared = float(h) ** 2
        tension = float(axial[0]) if axial else 0.0
        softening = float(1 + self.shear * axial[0]) if axial else 1.0
        variation = [size(value) for value in axial[1:]]
        # The equations are singular where N0 = -GA; keep that outside the circle |t| = 4.
        if shear * sum(value * 4.0**n for n, value in enumerate(variation, 1)) >= softening:
            return False
        spread = sum(variation)
        softening -= shear * spread
        trace = (abs(k) * shear + c * (abs(tension) + spread)) / softening + c * abs(rotary)
        determinant = c * abs(k * (1 + shear * rotary)) / softening
        if (trace + math.sqrt(determinant)) * length_squared > MAX_PHASE**2:
            return False
        # Wirtinger's inequality on v and on θ bounds the energy of the held stretch from below.
        reach = length_squared / _WIRTINGER**2
        inertia = max(-k, 0.0) * reach
        thrust = max(spread - tension + inertia, 0.0)
        bending = 1 / (c * reach) - max(-rotary, 0.0)
        return bending > 0 and bending * min(softening - shear * inertia, 1.0) > thrust

    def weights(self, h: Number) -> list[Number]:
        """Factors that bring the entries of a state to one unit."""
        return [1 / h, 1, self.flexibility * h * h, self.flexibility * h]


Equation: TypeAlias = Rod | Beam


def _worst(value: Number) -> float:
    """A complex modulus counts as the inertia of its size, which asks for the shortest stretch."""
    return -size(value) if type(value) is acb else float(value)


def truncated(terms: Iterator[State], length: int = POLYNOMIAL_TERMS) -> list[list[Number]]:
    """The first coefficients of each entry of the state."""
    return [list(series) for series in zip(*islice(terms, length), strict=True)]


def series_of(
    equation: Equation, h: Number, state: State, forcing: Forcing, axial: AxialForce, rough: bool
) -> list[list[Number]]:
    """The coefficients of each entry of the state over a short stretch; in floats, if `rough`."""
    if not rough:
        return _converged(equation.terms(h, state, forcing, axial))
    value, rise, start, force = ([*map(float, each)] for each in (*forcing[:2], state, axial))
    loads = Forcing(value, rise, float(forcing.strain))
    terms = type(equation)(*map(float, equation)).terms(float(h), start, loads, force)
    series = truncated(terms, 16)
    floors = [_ROUGH_CUTOFF * max(map(abs, entry)) for entry in series]
    while any(max(map(abs, e[-4:])) > floor for e, floor in zip(series, floors, strict=True)):
        if len(series[0]) > _MOST_ROUGH_TERMS:
            raise PrecisionLost
        for entry, more in zip(series, zip(*islice(terms, 8), strict=True), strict=True):
            entry += more
    return series


def _converged(terms: Iterator[State]) -> list[list[Number]]:
    """The coefficients of each entry of the state, until they fall below the working precision."""
    bits = working_bits()
    epsilon = arb(2) ** -bits
    series = truncated(terms, 12)
    floors = [epsilon * max(value.abs_upper() for value in entry) for entry in series]
    while len(series[0]) < 2 * bits:
        # Four terms in a row, since symmetry can make single ones vanish.
        if all(
            value.abs_upper() <= floor
            for entry, floor in zip(series, floors, strict=True)
            for value in entry[-4:]
        ):
            return series
        for index, more in enumerate(zip(*islice(terms, 8), strict=True)):
            series[index] += more
            if is_zero(floors[index]):
                floors[index] = epsilon * max(value.abs_upper() for value in more)
    raise PrecisionLost
