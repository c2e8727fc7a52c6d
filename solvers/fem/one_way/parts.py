"""The one-way parts of a problem, and the linear models in which some of them act."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from refcases.errors import Refusal, Unsupported
from refcases.model.loads import Load, Settlement
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, Contact, Member, Model

from ..algebra.arrays import EPSILON
from ..member.extremes import extreme
from ..member.legendre import Curve, combination
from ..rods.analysis import needs_rods
from ..statics.linear import LinearStatics
from ..structure.sizing import Options

OVERLAP = "no state is in equilibrium: rigid one-way parts are forced past their stops"


class Parts:
    """The contacts, and then the bars. Each has a force and a clearance that cannot be negative.

    Rigid contacts whose state is plain from their gaps are settled here, and are no parts.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        model = problem.model
        self._rods, self._options = needs_rods(problem), options
        self.model, self.loads = replace(model, contacts={}), problem.loads
        self.contacts = [each for each in model.contacts.values() if each.stiffness != RIGID]
        self.bars = {name: member for name, member in model.members.items() if member.only}
        for name, bar in self.bars.items():
            if any(modulus for _, modulus in bar.foundation):
                raise Unsupported(f"a foundation along the one-way bar {name}")
        #: How many contacts are neither a part nor a support.
        self.spare = 0
        stops = defaultdict(list)
        for contact in model.contacts.values():
            if contact.stiffness == RIGID:
                stops[contact.node, contact.freedom].append(contact)
        for (node, freedom), contacts in stops.items():
            self._add_stops(node, freedom, contacts)
        self.rigid = [contact.stiffness == RIGID for contact in self.contacts]
        self.rigid += [model.sections[bar.section].A == RIGID for bar in self.bars.values()]

    def _add_stops(self, node: str, freedom: str, contacts: list[Contact]) -> None:
        """Of the rigid contacts in one freedom, only the nearest on each side can act."""
        by_gap = sorted(contacts, key=lambda contact: -contact.gap)
        nearest = list({contact.push: contact for contact in by_gap}.values())
        gaps = [contact.gap for contact in nearest]
        self.spare += len(contacts)
        if freedom in self.model.supports.get(node, ()):
            settlements = (load for load in self.loads if isinstance(load, Settlement))
            moved = sum(s.value for s in settlements if (s.node, s.freedom) == (node, freedom))
            if any(c.gap + c.sign * moved < -8 * EPSILON * abs(moved) for c in nearest):
                raise Refusal(OVERLAP)
        elif len(nearest) == 2 and sum(gaps) <= 8 * EPSILON * max(gaps):
            if sum(gaps) < -8 * EPSILON * max(gaps):
                raise Refusal(OVERLAP)
            self.model, self.loads = _supported(self.model, self.loads, nearest[:1])
            self.spare -= 1
        else:
            self.contacts += nearest
            self.spare -= len(nearest)

    def statics(
        self, contacts: Iterable[Contact], members: Mapping[str, Member], model: Model, *loads: Load
    ) -> tuple[LinearStatics, list[int]]:
        """A `model` with these contacts acting both ways, and with other members and more loads.

        The gauges of the contacts that are springs come with it, in order.
        """
        contacts = list(contacts)
        stops = [contact for contact in contacts if contact.stiffness == RIGID]
        model, loads = _supported(model, self.loads + loads, stops)
        springs, places = dict(model.springs), []
        for contact in contacts:
            if contact.stiffness != RIGID:
                before = springs.get(contact.node, ())
                springs[contact.node] = (*before, (contact.freedom, contact.stiffness))
                places.append((contact.node, len(before)))
        model = replace(model, springs=springs, members={**model.members, **members})
        statics = LinearStatics(model, loads, self._rods, self._options)
        order = [(node, i) for node, each in springs.items() for i in range(len(each))]
        grounded = statics.structure.skeleton.assembly.connections.grounded
        gauges = {place: gauge for place, (_, gauge) in zip(order, grounded, strict=True)}
        return statics, [gauges[place] for place in places]


def sense(bar: Member) -> int:
    """The sign of the axial force that a bar can carry."""
    return 1 if bar.only == "tension" else -1


def least_force(bar: Member, axial: Curve) -> float:
    """The force, in the bar's own sense, at the section that would go slack first."""
    return extreme(combination([(sense(bar), axial)]), "min", axial.breaks, 0.0)


def _supported(
    model: Model, loads: tuple[Load, ...], stops: list[Contact]
) -> tuple[Model, tuple[Load, ...]]:
    supports = dict(model.supports)
    for stop in stops:
        supports[stop.node] = (*supports.get(stop.node, ()), stop.freedom)
    closing = (Settlement(s.node, s.freedom, -s.sign * s.gap) for s in stops if s.gap)
    return replace(model, supports=supports), (*loads, *closing)
