"""Supports, ground springs, links and ties, and the reactions that come of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from refcases.model import geometry
from refcases.model.geometry import GLOBAL_AXES
from refcases.model.loads import Load, Settlement
from refcases.model.structure import FREEDOMS, RIGID
from refcases.transform.idle import IdleRotations

from .domain import Domain, turned


class Supports:
    """Adds them to the domain, and remembers where OpenSees will report their forces."""

    def __init__(self, domain: Domain, loads: Sequence[Load], idle: IdleRotations) -> None:
        self._domain = domain
        self._fixed: dict[str, list[str]] = {}
        self._grounds: dict[str, list[int]] = defaultdict(list)
        model = domain.model
        for node in dict.fromkeys([*model.supports, *model.springs]):
            self._support(node, loads)
        for contact in model.contacts.values():
            tag = domain.nodes[contact.node]
            self._grounds[contact.node].append(ground := domain.ground(tag))
            domain.contact(ground, tag, contact, self._axes(contact.node))
        for node, (axes, freedoms) in idle.at_nodes.items():
            tag = domain.nodes[node]
            fixed, springs = domain.constraint(axes, freedoms)
            domain.prescribe(tag, dict.fromkeys(fixed, 0.0))
            if springs:
                domain.spring(domain.ground(tag), tag, springs, axes)

    def _axes(self, node: str) -> geometry.Triad:
        inclined = self._domain.model.support_axes.get(node)
        return geometry.triad(inclined.x_axis, inclined.y_axis) if inclined else GLOBAL_AXES

    def _support(self, node: str, loads: Sequence[Load]) -> None:
        domain, model = self._domain, self._domain.model
        tag, axes = domain.nodes[node], self._axes(node)
        settled = [0.0] * 6
        for load in loads:
            if isinstance(load, Settlement) and load.node == node:
                settled[FREEDOMS.index(load.freedom)] += load.value
        movement = turned(axes, settled, to_global=True)
        self._fixed[node], skew = domain.constraint(axes, model.supports.get(node, ()))
        domain.prescribe(tag, {name: movement[FREEDOMS.index(name)] for name in self._fixed[node]})
        for springs, base in ((skew, movement), (dict(model.springs.get(node, ())), [0.0] * 6)):
            if springs:
                self._grounds[node].append(domain.ground(tag, base))
                domain.spring(self._grounds[node][-1], tag, springs, axes)

    def add_dampers(self) -> None:
        """One that runs to the ground counts in its node's reaction."""
        domain = self._domain
        for damper in domain.model.dampers.values():
            ends = [domain.nodes[node] for node in damper.nodes]
            if len(ends) == 1:
                ends.insert(0, domain.ground(ends[0]))
                self._grounds[damper.nodes[0]].append(ends[0])
            domain.damper(ends[0], ends[1], dict(damper.coefficients))

    def reaction(self, node: str, freedom: str) -> float:
        """What the node's support, springs, contacts and dampers exert."""
        own = [self._domain.nodes[node]] if freedom in self._fixed.get(node, ()) else []
        index = FREEDOMS.index(freedom)
        return sum((self._domain.reaction(tag)[index] for tag in own + self._grounds[node]), 0.0)


def add_links(domain: Domain) -> None:
    """Links and ties. They come last, when it is known which nodes are free to be constrained."""
    nodes = domain.nodes
    for link in domain.model.links.values():
        ends = nodes[link.start], nodes[link.end]
        domain.share(*ends, [name for name, k in link.stiffness if k == RIGID])
        domain.spring(*ends, {name: k for name, k in link.stiffness if k != RIGID})
    for tie in domain.model.ties.values():
        domain.share(nodes[tie.start], nodes[tie.end], tie.freedoms)
