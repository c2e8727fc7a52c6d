"""A model as anaStruct's elements and supports."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.structure import PLANE_FREEDOMS, ByFreedom, Member, Model

_NEVER_YIELDS = 1e300


@contextlib.contextmanager
def declining_input() -> Iterator[None]:
    """A valid model that anaStruct will not accept is one that it does not support."""
    from anastruct.basic import FEMException

    try:
        yield
    except FEMException as error:
        raise Unsupported(f"anaStruct: {error.message}") from None


class Structure:
    """An unloaded `SystemElements`, and its numbers for the model's nodes and members."""

    def __init__(self, model: Model, points: int, route: str = "", yields: bool = False) -> None:
        from anastruct import SystemElements

        self.model, self.route, self._yields = model, route, yields
        self.system = SystemElements(mesh=points)
        self.elements = {name: self._add_element(member) for name, member in model.members.items()}
        self.nodes = self._number_nodes()
        with declining_input():
            for node in model.nodes:
                self._add_support(node)
                self._add_springs(node)

    def element(self, member: str) -> Any:
        return self.system.element_map[self.elements[member]]

    def is_reversed(self, member: str) -> bool:
        """anaStruct turns round an element that is entered from right to left."""
        return bool(self.element(member).node_id1 != self.nodes[self.model.members[member].start])

    def _add_element(self, member: Member) -> int:
        section = self.model.sections[member.section]
        ends = [list(map(float, self.model.nodes[node][:2])) for node in (member.start, member.end)]
        EA = section.E * section.A
        if member.bar:
            return int(self.system.add_truss_element(ends, EA=EA))
        springs = {
            **_end_spring(1, member.release_start, member.spring_start),
            **_end_spring(2, member.release_end, member.spring_end),
        }
        plastic = dict.fromkeys((1, 2), _NEVER_YIELDS) if self.route == "nonlinear" else None
        if self._yields and section.Mpz:
            plastic = {end: section.Mpz for end in (1, 2) if springs.get(end) != 0}
        EI = section.E * section.Iz
        return int(self.system.add_element(ends, EA=EA, EI=EI, spring=springs, mp=plastic))

    def _number_nodes(self) -> dict[str, int]:
        numbers = {
            name: self.system.find_node_id(list(map(float, place[:2])), tolerance=0.0)
            for name, place in self.model.nodes.items()
        }
        if None in numbers.values():
            raise Unsupported("a node without a member")
        if len(set(numbers.values())) < len(numbers):
            raise Unsupported("nodes that coincide without being joined")
        return numbers

    def _add_support(self, node: str) -> None:
        held, number = self.model.supports.get(node, ()), self.nodes[node]
        turns = "rz" not in held
        if "ux" in held and "uy" in held:
            (self.system.add_support_hinged if turns else self.system.add_support_fixed)(number)
        elif ("ux" in held or "uy" in held) and node in self.model.support_axes:
            axes = self.model.support_axes[node]
            x, y, _ = geometry.triad(axes.x_axis, axes.y_axis)[0 if "uy" in held else 1]
            angle = math.degrees(math.atan2(y, x))
            self.system.add_support_roll(number, angle=angle, rotate=turns)
        elif "ux" in held or "uy" in held:
            self.system.add_support_roll(number, "x" if "uy" in held else "y", rotate=turns)
        elif not turns:
            self.system.add_support_rotational(number)

    def _add_springs(self, node: str) -> None:
        for freedom, stiffness in self.model.springs.get(node, ()):
            if freedom != "rz" and node in self.model.support_axes:
                raise Unsupported("an inclined spring")
            # Without `roll`, a spring support also holds the other translations.
            direction = PLANE_FREEDOMS.index(freedom) + 1
            self.system.add_support_spring(self.nodes[node], direction, stiffness, roll=True)


def _end_spring(end: int, released: tuple[str, ...], springs: ByFreedom) -> dict[int, float]:
    """A hinge is a spring without stiffness."""
    stiffness = dict.fromkeys(released, 0.0) | dict(springs)
    if stiffness.keys() - {"rz"}:
        raise Unsupported("a member's end that yields along or across the member")
    return {end: stiffness["rz"]} if stiffness else {}
