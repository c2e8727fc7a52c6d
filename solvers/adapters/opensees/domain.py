"""OpenSees's one global model: tags, nodes, springs and constraints, in either dimension."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from refcases.model import geometry
from refcases.model.geometry import GLOBAL_AXES, Triad
from refcases.model.structure import FREEDOMS, ROTATIONS, TRANSLATIONS, ZERO, Contact, Model, Vector
from refcases.solver import mark_assisted

#: A value for each of the six freedoms; those that a plane model lacks are zero.
Six = list[float]
#: The share of its stiffness that a section keeps after yield. forceBeamColumn inverts it.
HARDENING = 1e-10
_NEVER_YIELDS = 1e300


class Domain:
    """`stiff` is the stiffness, by freedom, of a spring that stands for a skew constraint."""

    def __init__(self, ops: Any, model: Model, stiff: Mapping[str, float]) -> None:
        self.ops = ops
        self.model = model
        self.stiff = stiff
        #: The node, the freedom's number and the value of each movement of a support.
        self.movements: list[tuple[int, int, float]] = []
        self._held: dict[int, set[str]] = {}
        self._constrained: set[int] = set()
        # By retained node: each node constrained to it, in which freedoms, and at what offset.
        self._retained: dict[int, list[tuple[int, Collection[str], Vector]]] = {}
        self._tags = itertools.count(1)
        self._places: dict[int, Vector] = {}
        ops.model("basic", "-ndm", model.dimension, "-ndf", len(model.freedoms))
        self.nodes = {name: self.node(place) for name, place in model.nodes.items()}

    def tag(self) -> int:
        return next(self._tags)

    def node(self, place: Vector) -> int:
        tag = self.tag()
        self._places[tag] = place
        self.ops.node(tag, *place[: self.model.dimension])
        return tag

    def twin(self, node: int) -> int:
        """A new node at the same place."""
        return self.node(self._places[node])

    def dof(self, freedom: str) -> int:
        return self.model.freedoms.index(freedom) + 1

    def own(self, values: Sequence[float]) -> list[float]:
        """Of six values, those of the model's freedoms."""
        return [values[FREEDOMS.index(name)] for name in self.model.freedoms]

    def six(self, values: Sequence[float]) -> Six:
        by_name = dict(zip(self.model.freedoms, values, strict=True))
        return [by_name.get(name, 0.0) for name in FREEDOMS]

    def material(
        self,
        stiffness: float,
        free_strain: float = 0.0,
        only: str | None = None,
        limit: float | None = None,
    ) -> int:
        """Elastic; or that `only` in tension or compression; or up to a `limit` of stress."""
        tag = self.tag()
        if limit:
            self.ops.uniaxialMaterial(
                "Hardening", tag, stiffness, limit, 0.0, HARDENING * stiffness
            )
        elif only == "tension":
            self.ops.uniaxialMaterial("Elastic", tag, stiffness, 0.0, 0.0)
        elif only == "compression":
            self.ops.uniaxialMaterial("ENT", tag, stiffness)
        else:
            self.ops.uniaxialMaterial("Elastic", tag, stiffness)
        if not free_strain:
            return tag
        strained = self.tag()
        self.ops.uniaxialMaterial("InitStrainMaterial", strained, tag, -free_strain)
        return strained

    def spring(
        self, a: int, b: int, stiffness: Mapping[str, float], axes: Triad = GLOBAL_AXES
    ) -> None:
        if stiffness:
            materials = {name: self.material(k) for name, k in stiffness.items()}
            # Without the flag it takes no part in Rayleigh damping.
            self._zero_length(a, b, materials, "-orient", *axes[0], *axes[1], "-doRayleigh", 1)

    def contact(self, ground: int, node: int, contact: Contact, axes: Triad) -> None:
        """A push in the positive sense is the element's compression."""
        closing = -contact.sign
        if contact.gap > 0:
            law = (contact.stiffness, closing * _NEVER_YIELDS, closing * contact.gap)
            self.ops.uniaxialMaterial("ElasticPPGap", tag := self.tag(), *law)
        else:
            only = "tension" if closing > 0 else "compression"
            tag = self.material(contact.stiffness, closing * contact.gap, only)
        self._zero_length(ground, node, {contact.freedom: tag}, "-orient", *axes[0], *axes[1])

    def damper(self, a: int, b: int, coefficients: Mapping[str, float]) -> None:
        materials = {name: self.tag() for name in coefficients}
        for name, tag in materials.items():
            self.ops.uniaxialMaterial("Elastic", tag, 0.0, coefficients[name])
        self._zero_length(a, b, materials)

    def _zero_length(self, a: int, b: int, materials: Mapping[str, int], *options: object) -> None:
        laws = ("-mat", *materials.values(), "-dir", *map(self.dof, materials))
        self.ops.element("zeroLength", self.tag(), a, b, *laws, *options)

    def prescribe(self, node: int, values: Mapping[str, float]) -> None:
        """Fix global freedoms, or list them in `movements`."""
        if values:
            self._held.setdefault(node, set()).update(values)
        fixed = [int(values.get(name) == 0) for name in self.model.freedoms]
        if any(fixed):
            self.ops.fix(node, *fixed)
        self.movements += [(node, self.dof(name), by) for name, by in values.items() if by]

    def ground(self, node: int, movement: Sequence[float] = (0.0,) * 6) -> int:
        """A held twin of the node, for the far end of a spring."""
        ground = self.twin(node)
        self.prescribe(ground, dict(zip(self.model.freedoms, self.own(movement), strict=True)))
        return ground

    def share(self, a: int, b: int, freedoms: Collection[str]) -> None:
        """Make two nodes move together in global freedoms.

        The Transformation handler requires that a constrained node has no other constraint and
        retains none. Where neither node qualifies, stiff springs take the place of `equalDOF`.
        """
        if not freedoms:
            return
        for retained, node in ((a, b), (b, a)):
            is_taken = node in self._held or node in self._retained
            if not is_taken and self._constrained.isdisjoint((a, b)):
                self.ops.equalDOF(retained, node, *sorted(map(self.dof, freedoms)))
                self._constrain(retained, node, freedoms, ZERO)
                return
        self.spring(a, b, {name: self.stiff[name] for name in sorted(freedoms)})

    def arm(self, node: int, offset: Vector) -> int:
        """A new node at the tip of a rigid arm. Add arms before any of the node's ties."""
        tip = self.node(geometry.add(self._places[node], offset))
        self.ops.rigidLink("beam", node, tip)
        self._constrain(node, tip, FREEDOMS, offset)
        return tip

    def rigid_body(self, nodes: Sequence[int], freedoms: Collection[str]) -> None:
        """`rigidLink`, or `rigidDiaphragm` for a plane in space. Add bodies after arms.

        A node that cannot be constrained, or is off the plane, is sprung to a twin that is.
        """
        left = [name for name in self.model.freedoms if name not in freedoms]
        normal = TRANSLATIONS.index(left[0]) if left else None

        def is_taken(node: int) -> bool:
            return node in self._retained or not self._held.get(node, set()).isdisjoint(freedoms)

        def sprung_twin(node: int, place: Vector) -> int:
            mark_assisted("rigid_body")
            twin = self.node(place)
            self.prescribe(twin, dict.fromkeys(left, 0.0))
            self.spring(node, twin, {name: self.stiff[name] for name in freedoms})
            return twin

        first = max(nodes, key=lambda node: (node not in self._constrained, is_taken(node)))
        origin = self._places[first]
        retained = sprung_twin(first, origin) if first in self._constrained else first
        for node in (node for node in nodes if node != first):
            x, y, z = (origin[i] if i == normal else at for i, at in enumerate(self._places[node]))
            if is_taken(node) or node in self._constrained or (x, y, z) != self._places[node]:
                node = sprung_twin(node, (x, y, z))
            if normal is None:
                self.ops.rigidLink("beam", retained, node)
            else:
                self.ops.rigidDiaphragm(normal + 1, retained, node)
            self._constrain(retained, node, freedoms, geometry.subtract((x, y, z), origin))

    def _constrain(self, retained: int, node: int, freedoms: Collection[str], arm: Vector) -> None:
        self._constrained.add(node)
        self._retained.setdefault(retained, []).append((node, freedoms, arm))

    def is_constrained(self, node: int) -> bool:
        return node in self._constrained

    def retains_partly_held(self) -> bool:
        """Whether a constraint follows both held and free freedoms of its retained node."""
        own = set(self.model.freedoms)
        return any(
            set() < self._held.get(node, set()).intersection(freedoms) < own.intersection(freedoms)
            for node, followers in self._retained.items()
            for _, freedoms, _ in followers
        )

    def reaction(self, node: int) -> Six:
        """The force that holds the node.

        `nodeReaction` is one node's own unbalance, so what reaches a support through `equalDOF`
        or `rigidLink` is reported at the constrained node.
        """
        total = self.six(self.ops.nodeReaction(node))
        for other, freedoms, arm in self._retained.get(node, ()):
            forces = self.reaction(other)
            couple = ZERO + geometry.cross(arm, (forces[0], forces[1], forces[2]))
            for index in map(FREEDOMS.index, freedoms):
                total[index] += forces[index] + couple[index]
        return total

    def constraint(
        self, axes: Triad, freedoms: Collection[str]
    ) -> tuple[list[str], dict[str, float]]:
        """Holding these local freedoms, as global freedoms and as stiff springs along `axes`.

        `fix` and `equalDOF` know only the global axes, so a skew direction needs a spring.
        """
        exact: list[str] = []
        springs: dict[str, float] = {}
        for names in (TRANSLATIONS, ROTATIONS):
            held = {name: axis for name, axis in zip(names, axes, strict=True) if name in freedoms}
            shares = [sum(axis[i] ** 2 for axis in held.values()) for i in range(3)]
            touched = [name for name, share in zip(names, shares, strict=True) if share > 1e-24]
            if len(touched) == len(held):
                exact += touched
            else:
                springs |= {name: self.stiff[name] for name in held}
        return exact, springs


def turned(axes: Triad, values: Sequence[float], *, to_global: bool) -> Six:
    """Six components in other axes."""
    turn = geometry.to_global if to_global else geometry.to_local
    x, y, z, rx, ry, rz = values
    return [*turn(axes, (x, y, z)), *turn(axes, (rx, ry, rz))]
