"""Structures that linear theory cannot answer for, told before any solver refuses them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from refcases.cases.case import Doubt
from refcases.cases.casefile.schema_model import FREE, LARGE
from refcases.model import geometry
from refcases.model.structure import Link, Member, Model, Tie


def outside_theory(model: Model, moves_far: bool) -> Iterator[Doubt]:
    """If the structure `moves_far`, bars in line gain stiffness by moving."""
    members = model.members.values()
    held = {*model.supports, *model.springs, *(each.node for each in model.contacts.values())}
    if not (held or any(member.foundation for member in members)):
        if not model.free:
            yield Doubt("model", f"nothing holds the structure; {FREE}")
        return
    joints: tuple[Link | Tie, ...] = (*model.links.values(), *model.ties.values())
    held.update(node for joint in joints for node in (joint.start, joint.end))
    held.update(node for body in model.rigid_bodies.values() for node in body.nodes)
    meeting: dict[str, list[Member]] = defaultdict(list)
    for member in members:
        meeting[member.start].append(member)
        meeting[member.end].append(member)
    for node in (node for node in model.nodes if node not in held):
        key, own = f"model.nodes.{node}", meeting[node]
        if not own:
            yield Doubt(key, "no member uses this node, so it is a mechanism; remove it")
        elif not moves_far and all(member.bar and not member.cable for member in own):
            first, *others = (geometry.member_chord(model, member) for member in own)
            if all(geometry.parallel(first, other) for other in others):
                yield Doubt(key, f"bars in line cannot hold it sideways: support it, or {LARGE}")
