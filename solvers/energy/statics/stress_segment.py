"""A segment of the force method: force fields in equilibrium, and their complementary energy."""

from __future__ import annotations

import numpy as np

from ..member import legendre
from ..member.component import Action, Fields
from ..precision import Array
from ..structure.structure import PrismSegment

#: A foundation's series is cut off here. On the segments of `grading` the rest is round-off.
PRESSURE_DEGREE = 24


class StressSegment(PrismSegment):
    """Columns of force fields: local redundants, one per end measure, and last the load's own.

    The local redundants are the terms of a foundation's pressure that balance within the segment.
    Least work settles them here, and leaves the structure a few forces with uncoupled energies.
    """

    def __init__(self, action: Action, start: float, end: float) -> None:
        super().__init__(action, start, end)
        h, count = self.length, action.measure_count
        self._size = size = (PRESSURE_DEGREE if action.bed or action.rotary_bed else 1) + 3
        flexibility = h**4 * action.compliance / 100 if action.bends else h**2 * action.compliance
        # A load that rests directly on a stiff bed leaves no large forces to cancel.
        self._rests_on_bed = action.bed * (flexibility + h**2 * action.shear_compliance) > 10
        self._pressure, couple, first_force, first_moment = self._distributions()
        self._local = local = self._pressure.shape[1] - count - 1

        integrate = legendre.integral(size) * (h / 2)
        self._force = integrate @ self._pressure
        self._force[0] += first_force
        self._pressure[:2, -1] += self.load
        self._moment = integrate @ (couple - self._force) if action.bends else couple
        self._moment[0] += first_moment
        straining = self._moment if action.bends else self._force

        energies = [(straining, action.compliance), (self._force, action.shear_compliance)]
        energies += [
            (f, 1 / k) for f, k in ((self._pressure, action.bed), (couple, action.rotary_bed)) if k
        ]
        weights = legendre.rms(size)[:, None]
        roots = [field * (weights * (h * c) ** 0.5) for field, c in energies if c]
        if not action.compliance:
            # A placeholder row keeps the rigid force's column; its flexibility stays zero.
            roots.append(np.eye(1, local + count + 1, local))
        triangle = np.asarray(np.linalg.qr(np.vstack(roots), mode="r"))[: local + count]
        self._inverse = np.linalg.inv(triangle[:, :-1])
        misfit = self.free_deformation * straining[0, :-1] @ self._inverse
        self._local_strain = (triangle[:local, -1] + misfit[:local]).astype(float)

        self.rows = self._inverse[local:, local:].T @ self.measures[:count]
        self.sag, self.misfit = triangle[local:, -1], misfit[local:]
        self.end_loads = np.zeros(2 * action.width)
        last = -self._force[:, -1].sum(), -self._moment[:, -1].sum()
        self.end_loads[action.width :] = last[: action.width]

    def force(self, forces: Array) -> Array:
        """The series of N, T or V for these values of the segment's generalised forces."""
        return np.asarray(self._force @ self._amplitudes(forces))

    def force_terms(self, terms: Array) -> float:
        """The size of what `force` sums, from those of the generalised forces."""
        amplitudes = np.abs(self._inverse) @ np.concatenate([np.abs(self._local_strain), terms])
        return float((np.abs(self._force) @ np.append(amplitudes, 1.0)).sum())

    @property
    def loose_end(self) -> float:
        """The end toward which `fields` integrates the strains."""
        return self.end

    def section_force(self, freedom: int) -> list[tuple[float, float, Array]]:
        """N or a moment on its one piece: a series for each generalised force, and the load's."""
        field = self._moment * dict(self.action.components)[freedom] if freedom else self._force
        of_load = field @ self._amplitudes(np.zeros(len(self.flexibility)))
        series = np.column_stack([field[:, :-1] @ self._inverse[:, self._local :], of_load])
        return [(self.start, self.end, series)]

    def fields(self, forces: Array, ends: Array, factor: float = 1.0) -> Fields:
        """All fields, under `factor` times the load.

        A unit load at x, held at the segment's start, integrates the strains.
        """
        action, h = self.action, self.length
        amplitudes = self._amplitudes(forces, factor)
        force, moment = self._force @ amplitudes, self._moment @ amplitudes
        strain = (moment if action.bends else force) * action.compliance
        strain[0] += factor * float(action.thermal_strain)
        if action.bends:
            rotation = legendre.antiderivative(strain, h, ends[1])
            strain = legendre.added(rotation, force * action.shear_compliance)
        if self._rests_on_bed:
            displacement = self._pressure @ amplitudes / action.bed
        else:
            displacement = legendre.antiderivative(strain, h, ends[0])
        if action.bends:
            return Fields(displacement, force, rotation, moment, force)
        return Fields(displacement, force)

    def _amplitudes(self, forces: Array, factor: float = 1.0) -> Array:
        strains = np.concatenate([-factor * self._local_strain, forces])
        return np.append(self._inverse @ strains, factor)

    def _distributions(self) -> tuple[Array, Array, Array, Array]:
        """Each column's V' and distributed couple as series, and its V and M at the start."""
        action, h, degree = self.action, self.length, self._size - 3
        pressures = range(action.width, degree + 1) if action.bed else range(0)
        couples = range(1, degree + 2) if action.rotary_bed else range(0)
        both = bool(action.bed and action.rotary_bed)
        local = len(pressures) + len(couples) + both
        columns = local + action.measure_count + 1
        pressure, couple = np.zeros((2, self._size, columns))
        force, moment = np.zeros((2, columns))
        if local:
            pressure[pressures, range(len(pressures))] = 1.0
            couple[couples, range(len(pressures), local - both)] = 1.0
        if both:
            # A linear pressure balanced by a uniform couple.
            pressure[1, local - 1], couple[0, local - 1] = 6 / h**2, -1 / h
        if action.bends:
            moment[local], moment[local + 1], force[local + 1] = 1.0, h / 2, 1.0
            if action.measure_count > 2:
                moment[local + 2] = -0.5
                if action.bed * h**2 > 12 * action.rotary_bed:
                    pressure[1, local + 2] = 6 / h**2
                else:
                    couple[0, local + 2] = 1 / h
        else:
            force[local] = 1.0
        if action.bed:
            pressure[0, -2], force[-2] = 1 / h, -0.5
        if not self._rests_on_bed:
            pressure[:2, -1] = -self.load
        return pressure, couple, force, moment
