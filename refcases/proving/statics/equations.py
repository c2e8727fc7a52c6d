"""The equations of a loaded frame, in the movements of its nodes and the states of its members."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from refcases.cases.casefile.schema_model import MemberSpec
from refcases.model.structure import FREEDOMS, Model

from ..algebra.linear import Form, constant, total
from ..algebra.values import Value
from .frame import Frame, Stick, Vector, cross
from .loading import Loading
from .macaulay import Span

#: A movement, as the factors of nodes' global freedoms. A force along it loads them by the same.
Direction = Mapping[tuple[str, int], Value]


class Equations:
    """`equilibrium` is in forces alone, and `compatibility` is the rest. Each form is zero.

    The `model` is the numeric one, and only says what is held or joined.
    """

    def __init__(self, frame: Frame, model: Model, loading: Loading) -> None:
        self.frame = frame
        self.equilibrium: list[Form] = []
        self.compatibility: list[Form] = []
        #: The numbers of the unknowns that are forces.
        self.forces: list[int] = []
        #: Each spring's stiffness and stretch.
        self.springs: list[tuple[Value, Form]] = []
        self.reactions: dict[tuple[str, int], Form] = defaultdict(Form)
        self._count = 0
        self.movements = {(n, i): self._unknown() for n in frame.nodes for i in frame.freedoms}
        self._resultants = {key: constant(loading.on_nodes[key]) for key in self.movements}
        self.spans = {name: self._member(name, loading) for name in frame.sticks}
        self._ground(model, loading)
        self._joints(model)
        self.equilibrium += self._resultants.values()

    def _unknown(self, is_force: bool = False) -> Form:
        self._count += 1
        self.forces += [self._count] * is_force
        return Form({self._count: self.frame.one})

    def _along(self, direction: Direction) -> Form:
        return total(self.movements[key] * part for key, part in direction.items() if part)

    def _apply(self, force: Form, direction: Direction) -> None:
        for key, part in direction.items():
            self._resultants[key] += force * part

    def _direction(self, node: str, freedom: int, axis: Vector, arm: Vector | None) -> Direction:
        """The movement along or about an axis of a point that a rigid arm fixes to the node."""
        nothing = [self.frame.zero] * 3
        parts = [*nothing, *axis] if freedom > 2 else [*axis, *cross(arm or nothing, axis)]
        return {(node, i): parts[i] for i in self.frame.freedoms}

    def _hold(self, force: Form, stretch: Form, stiffness: Value | None) -> None:
        """The force resists the stretch: rigidly, elastically, or not at all."""
        if stiffness is None:
            self.compatibility.append(stretch)
        elif stiffness:
            self.compatibility.append(stretch * stiffness + force)
            self.springs.append((stiffness, stretch))
        else:
            self.equilibrium.append(force)

    def _restrain(self, direction: Direction, stiffness: Value | None, given: Value) -> Form:
        force = self._unknown(is_force=True)
        self._apply(force, direction)
        self._hold(force, self._along(direction) - constant(given), stiffness)
        return force

    def _member(self, name: str, loading: Loading) -> Span:
        """A bar is a beam that cannot bend or twist, between hinges."""
        frame, stick = self.frame, self.frame.sticks[name]
        used = [i for i in frame.freedoms if i != 3 or stick.spec.type == "beam"]
        forces, movements = (
            [self._unknown(is_force) if i in used else Form() for i in range(6)]
            for is_force in (True, False)
        )
        span = Span(frame, stick, loading.on_members[name], forces, movements)
        for i in used:
            self._join(stick, 0, i, forces[i], movements[i])
            last = span.past_the_end(span.forces[i]) * -1, span.past_the_end(span.movements[i])
            self._join(stick, 1, i, *last)
        return span

    def _join(self, stick: Stick, end: int, freedom: int, force: Form, movement: Form) -> None:
        """The member's end has this movement, and exerts this force on its node."""
        node, axis = stick.spec.nodes[end], stick.axes[freedom % 3]
        direction = self._direction(node, freedom, axis, stick.offsets[end])
        self._apply(force, direction)
        self._hold(force, self._along(direction) - movement, self._end(stick.spec, end, freedom))

    def _end(self, member: MemberSpec, end: int, freedom: int) -> Value | None:
        released = member.release_end if end else member.release_start
        if FREEDOMS[freedom] in released or (freedom > 2 and member.type != "beam"):
            return self.frame.zero
        return self.frame.stiffnesses(member.spring_end if end else member.spring_start).get(
            freedom
        )

    def _ground(self, model: Model, loading: Loading) -> None:
        frame = self.frame
        for node in frame.nodes:
            axes = frame.support_axes.get(node, frame.units)
            held = ((FREEDOMS.index(name), None) for name in model.supports.get(node, ()))
            for i, stiffness in (*held, *frame.stiffnesses(frame.spec.springs.get(node)).items()):
                direction = self._direction(node, i, axes[i % 3], None)
                given = loading.settlements[node, i] if stiffness is None else frame.zero
                force = self._restrain(direction, stiffness, given)
                for key, part in direction.items():
                    self.reactions[key] += force * part

    def _joints(self, model: Model) -> None:
        frame, one = self.frame, self.frame.one
        joints = [(link.nodes, frame.stiffnesses(link)) for link in frame.spec.links.values()]
        joints += [
            ([tie.start, tie.end], dict.fromkeys(map(FREEDOMS.index, tie.freedoms)))
            for tie in model.ties.values()
        ]
        for (first, second), stiffnesses in joints:
            for i, stiffness in stiffnesses.items():
                self._restrain({(first, i): -one, (second, i): one}, stiffness, frame.zero)
        for body in model.rigid_bodies.values():
            for direction in self._within(body.nodes, list(map(FREEDOMS.index, body.freedoms))):
                self._restrain(direction, None, frame.zero)

    def _within(self, nodes: tuple[str, ...], freedoms: list[int]) -> Iterator[Direction]:
        """The movements of a rigid body's nodes against its first."""
        frame, (first, *others) = self.frame, nodes
        for node in others:
            arm = [b - a for a, b in zip(frame.nodes[first], frame.nodes[node], strict=True)]
            for i in freedoms:
                carried = self._direction(first, i, frame.units[i % 3], arm)
                own = {key: -part for key, part in carried.items() if key[1] in freedoms}
                yield {**own, (node, i): frame.one}
