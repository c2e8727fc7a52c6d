"""The equations of motion in the modes of a trial space, and the probes in terms of them.

The coordinates q are the elastic modes, of unit stiffness; the massless shapes that a damper moves,
of unit stiffness too; and the rigid modes, of unit mass. Arrays of three hold the factors on a
quantity and on its first two rates.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from refcases.model.analyses import Harmonic, Transient
from refcases.model.probes import Probe, kind_of, source_of

from ..precision import Array, cleaned
from ..ritz.lumped import damper_rows, ground_damper_shares
from ..ritz.rigid_modes import RigidModes
from ..ritz.trial_space import TrialSpace
from .excitation import Excitation
from .readings import influence_lines, movement_rows

#: A mode whose period is below this share of the longest has no mass.
MASSLESS = 1e-13
#: A damper that moves by less than this share of its own range does not touch a shape.
UNTOUCHED, NO_MASSLESS_PART = 1e-14, 1e-7
_LEVER_POWERS = {"rotation": -1, "moment": 1, "bimoment": 2}


class ModalSystem:
    """`mass q̈ + (viscosity + dampersᵀ dampers) q̇ + stiffness q = inputs · (λ, λ̇, λ̈)`.

    A probe is `outputs · (q, q̇, q̈) + direct · (λ, λ̇, λ̈) + lagging λ / (1 + b d/dt)`, where λ is
    the factor on the loads and b is Rayleigh's.
    """

    def __init__(
        self,
        excitation: Excitation,
        space: TrialSpace,
        probes: Sequence[Probe],
        settings: Harmonic | Transient,
    ) -> None:
        self.space, self.settings, self.rigid = space, settings, RigidModes(space)
        self.is_force = np.array([source_of(p) != "displacement" for p in probes], dtype=bool)
        self._find_modes()
        self._read(probes)
        self._drive(excitation, excitation.static_values(probes))
        levers = np.array([space.layout.lever ** _LEVER_POWERS.get(kind_of(p), 0) for p in probes])
        static = excitation.statics.response
        self._weights = np.linalg.norm(space.inertia_sizes()) * levers
        self._statics = np.where(self.is_force, static.load_scale, static.movement_scale) * levers

    def generalised(self, on_shapes: Array, on_holds: Array) -> tuple[Array, Array]:
        """Rows of forces on q, and of what the other shapes add to the displacements."""
        on_rigid = on_holds @ self.rigid.amounts
        balanced = on_shapes - on_rigid @ self._shares
        kept = balanced @ self._shapes
        rest = balanced @ self._moved.T - kept @ self.outputs[0, :, : self.elastic].T
        return np.hstack([kept, on_rigid]), rest * ~self.is_force

    def _on_both(self, rows: Array) -> tuple[Array, Array]:
        """Rows over y, where each shape is free of momentum, and over the rigid modes."""
        on_rigid = rows @ self.space.rigid.nodal @ self.rigid.amounts
        return self.space.on_shapes(rows) - on_rigid @ self._shares, on_rigid

    def _find_modes(self) -> None:
        inertia, rigid, settings = self.space.inertia.rows, self.rigid, self.settings
        self._shares = rigid.shares(inertia)
        moves, periods, shapes = np.linalg.svd(rigid.without(inertia), full_matrices=False)
        self.massive = count = np.count_nonzero(periods > MASSLESS * np.linalg.norm(inertia))
        #: Each mode's 1/ω, and its unit vector in the rows of the inertia.
        self.periods, self.moves, shapes = periods[:count], moves[:, :count], shapes[:count]
        self._damper_rows = damper_rows(self.space.layout)
        dampers, on_rigid = self._on_both(self._damper_rows)
        ranges = np.linalg.norm(self.space.on_shapes(self._damper_rows), axis=1, keepdims=True)
        ranges += np.linalg.norm(dampers, axis=1, keepdims=True)
        rest = dampers / np.where(ranges, ranges, 1.0)
        for _ in range(2):
            rest = rest - rest @ shapes.T @ shapes
        _, sizes, massless = np.linalg.svd(rest, full_matrices=False)
        self._shapes = np.vstack([shapes, massless[sizes > NO_MASSLESS_PART]]).T
        self.elastic = self._shapes.shape[1]
        dampers = dampers @ self._shapes
        dampers[np.abs(dampers) <= UNTOUCHED * ranges] = 0
        self.dampers = np.hstack([dampers, on_rigid])
        self.stiffness = np.repeat([1.0, 0.0], [self.elastic, rigid.count])
        self.mass = 1 - self.stiffness
        self.mass[:count] = self.periods**2
        self.viscosity = settings.rayleigh_mass * self.mass
        self.viscosity += settings.rayleigh_stiffness * self.stiffness
        self.viscosity[:count] += 2 * settings.damping * self.periods

    def _read(self, probes: Sequence[Probe]) -> None:
        space, settings = self.space, self.settings
        self._moved, moved_rigidly = self._on_both(movement_rows(space.layout, probes))
        self.lines = influence_lines(space, probes)
        #: Each force per unit load on each row of the inertia, and of the dampers.
        self._by_mass = space.inertia_of(self.lines).T
        self._by_damper = (self._damper_rows @ self.lines.nodal).T
        self._by_damper += ground_damper_shares(space.layout, probes)
        self._by_mode = self._by_mass @ self.moves
        self.outputs = outputs = np.zeros((3, len(probes), len(self.mass)))
        outputs[0] = np.hstack([self._moved @ self._shapes, moved_rigidly])
        outputs[2, :, : self.massive] = -self._by_mode * self.periods
        outputs[2, :, self.elastic :] = -self._by_mass @ self.rigid.inertia
        outputs[1] = settings.rayleigh_mass * outputs[2] - self._by_damper @ self.dampers
        outputs[1, :, : self.massive] -= 2 * settings.damping * self._by_mode

    def _drive(self, excitation: Excitation, static: Array) -> None:
        space, settings, massive = self.space, self.settings, slice(self.massive)
        self.inputs, self.direct = np.zeros((3, len(self.mass))), np.zeros((3, len(static)))
        imposed = space.imposed
        inertia = space.inertia_of(imposed)[:, 0]
        shares, inertia = self.rigid.shares(inertia), self.rigid.without(inertia)
        strokes = self._damper_rows @ imposed.nodal[:, 0] - self.dampers[:, self.elastic :] @ shares
        #: The modes' coordinates in the imposed movement.
        followed = inertia @ self.moves / self.periods
        static = static - self.outputs[0, :, self.elastic :] @ shares
        if excitation.drive == "force":
            self._drive_by_force(static, followed, strokes)
            self.reach = float(np.linalg.norm(self.inputs[0, : self.elastic]))
            return
        self.reach = float(np.linalg.norm(inertia) / (self.periods.max(initial=0) or 1.0))
        self.lagging = 0 * static
        self.inputs[2, massive], self.direct[2] = (
            -self.mass[massive] * followed,
            -self._by_mass @ inertia,
        )
        self.inputs[1] = settings.rayleigh_mass * self.inputs[2] - strokes @ self.dampers
        self.direct[1] = settings.rayleigh_mass * self.direct[2] - self._by_damper @ strokes
        self.direct[1] += settings.rayleigh_stiffness * static * self.is_force
        self.direct[0] = static
        if excitation.drive == "rigid":
            self.inputs[1, massive] -= 2 * settings.damping * self.periods * followed
            self.direct[1] -= 2 * settings.damping * self._by_mode @ followed

    def _drive_by_force(self, static: Array, followed: Array, strokes: Array) -> None:
        """A free strain is the load whose static deflection is the imposed movement."""
        space, massive, elastic = self.space, self.massive, self.elastic
        loads = space.structure.loads.astype(float)[None]
        work = space.on_shapes(loads) + space.bubble_work()
        forces, rest = self.generalised(work, loads @ space.rigid.nodal)
        strained = np.append(followed, np.zeros(elastic - massive))
        if elastic > massive:
            strokes = strokes - self.dampers[:, :massive] @ followed
            strained[massive:] = np.linalg.lstsq(
                self.dampers[:, massive:elastic], strokes, rcond=None
            )[0]
        self.inputs[0] = forces[0]
        self.inputs[0, :elastic] += strained
        # The force method's displacement takes the place of the trial space's own.
        held = self._moved + self.outputs[0, :, elastic:] @ self._shares
        lagging = rest[0] + static - held @ work[0] - self.outputs[0, :, :elastic] @ strained
        # Left in, the round-off of the static state would drown the first of the motion.
        lagging = cleaned(
            lagging, 10 * np.linalg.norm(held, axis=1) * np.linalg.norm(self.inputs[0, :elastic])
        )
        self.lagging, self.direct[0] = lagging * ~self.is_force, static * self.is_force

    def sizes(self, reach: float, push: float, rate: float) -> Array:
        """What each probe could be, were it not for symmetry: the scale of its round-off.

        `reach` and `push` are the sizes of the forces on elastic and rigid modes, which act for
        a time of 1/`rate`.
        """
        moved = np.linalg.norm(self._moved, axis=1) * reach
        moved += np.linalg.norm(self.outputs[0, :, self.elastic :], axis=1) * push / rate**2
        pull = push + reach / self.periods.max(initial=0) if self.massive else push
        forces = np.maximum(np.linalg.norm(self._by_mass, axis=1), 1e-2 * self._weights) * pull
        damped = np.linalg.norm(self._by_damper, axis=1) * np.linalg.norm(self.dampers)
        own = np.where(self.is_force, forces + damped * reach * rate, moved)
        return np.asarray(own + 1e-2 * self._statics)
