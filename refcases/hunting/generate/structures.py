"""Random models that are well away from being mechanisms or undetermined."""

from __future__ import annotations

import random
from dataclasses import replace

from refcases.hunting.generate.layouts import beam_in_line, random_layout, random_step
from refcases.hunting.generate.members import (
    ANGULAR_SPRINGS,
    LINEAR_SPRINGS,
    random_members,
    random_y_axis,
)
from refcases.hunting.generate.random_choices import Dice
from refcases.model.structure import PLANES, RIGID, Axes, Link, Model, RigidBody, Tie
from refcases.transform.kinematics import Kinematics

# The least `Kinematics.stability` and `Kinematics.independence` of a generated structure.
MARGIN = 0.08


def random_structure(dice: Dice, in_line: bool = False) -> Model:
    """A model without mass that carries any load which leaves its idle rotations alone."""
    while True:
        layout = beam_in_line(dice) if in_line else random_layout(dice)
        members, sections = random_members(dice, layout)
        model = Model(dice.dimension, layout.nodes, sections, members)
        if dice.uses("link", 0.6):
            model = _linked(dice, model)
        if dice.uses("tie", 0.5):
            model = _tied(dice, model)
        if len(layout.nodes) > 2 and dice.uses("rigid_body", 0.4):
            model = _with_rigid_body(dice, model)
        if any(section.Iw for section in sections.values()):
            held = tuple(node for node in model.nodes if dice.chance(0.35))
            model = replace(model, warp_supports=held)
        if stable := stabilised(dice.rng, _grounded(dice, model, layout.truss)):
            return stable


def _linked(dice: Dice, model: Model) -> Model:
    """Cut a member from its node, and join the two again by a link."""
    name = dice.pick(list(model.members))
    member = model.members[name]
    node = member.start
    if dice.chance(0.5):
        stiffness = dice.by_freedom(
            dice.some(dice.freedoms), (*LINEAR_SPRINGS, RIGID, RIGID), (*ANGULAR_SPRINGS, RIGID)
        )
    else:
        # Alike in all directions, which lets the model be turned any way.
        linear, angular = dice.pick((*LINEAR_SPRINGS, RIGID)), dice.pick((*ANGULAR_SPRINGS, RIGID))
        freedoms = dice.pick((dice.translations, dice.freedoms))
        stiffness = dice.by_freedom(freedoms, [linear], [angular])
    twin = f"{node}2"
    members = {**model.members, name: replace(member, start=twin)}
    if not any(node in (other.start, other.end) for other in members.values()):
        # The node is left with no member: it becomes the ground behind the link.
        model = replace(model, supports={node: dice.freedoms})
    return replace(
        model,
        nodes={**model.nodes, twin: model.nodes[node]},
        members=members,
        links={"link": Link(node, twin, stiffness)},
    )


def _tied(dice: Dice, model: Model) -> Model:
    start, end = dice.rng.sample(list(model.nodes), 2)
    freedoms = dice.translations if dice.chance(0.3) else dice.some(dice.freedoms, most=2)
    return replace(model, ties={"tie": Tie(start, end, freedoms)})


def _with_rigid_body(dice: Dice, model: Model) -> Model:
    """Some node stays out of it, so that some member is strained."""
    nodes = dice.rng.sample(list(model.nodes), dice.pick((2, 2, 3)) if len(model.nodes) > 3 else 2)
    in_plane = dice.dimension == 3 and dice.chance(0.6)
    freedoms = dice.pick(list(PLANES.values())) if in_plane else dice.freedoms
    return replace(model, rigid_bodies={"body": RigidBody(tuple(nodes), freedoms)})


def _grounded(dice: Dice, model: Model, truss: bool) -> Model:
    """Supports and springs at random; they need not yet hold the structure."""
    supports, springs, axes = dict(model.supports), {}, {}
    freedoms = dice.translations if truss else dice.freedoms
    for index, node in enumerate(dice.rng.sample(list(model.nodes), len(model.nodes))):
        if node not in supports and (index == 0 or dice.chance(0.3)):
            supports[node] = dice.pick((freedoms, dice.translations, dice.some(freedoms)))
        free = [name for name in dice.freedoms if name not in supports.get(node, ())]
        if free and dice.uses("spring", 0.25):
            springs[node] = dice.by_freedom(dice.some(free, 3), LINEAR_SPRINGS, ANGULAR_SPRINGS)
        if (node in supports or node in springs) and dice.uses("inclined_support", 0.4):
            x_axis = random_step(dice)
            axes[node] = Axes(x_axis, random_y_axis(dice, x_axis) if dice.chance(0.4) else None)
    return replace(model, supports=supports, springs=springs, support_axes=axes)


def stabilised(rng: random.Random, model: Model) -> Model | None:
    """Support what moves until nothing does. Adding no more leaves many models determinate.

    None if no support helps, or if the rigid constraints end up nearly stressing each other.
    A free model stays free to make the motions that move mass.
    """
    while not (kinematics := Kinematics(model, model.free)).is_stable(MARGIN):
        motion = kinematics.loosest()
        # The odd bounds keep round geometry from landing on them, where round-off would decide.
        bound = max(0.0713, 0.613 * max(motion.values()))
        moving = [
            (node, name)
            for (node, name), size in motion.items()
            if size > bound
            and name not in model.supports.get(node, ())
            and name not in dict(model.springs.get(node, ()))
            and all((c.node, c.freedom) != (node, name) for c in model.contacts.values())
        ]
        if not moving:
            return None
        node, name = rng.choice(moving)
        held = tuple(f for f in model.freedoms if f == name or f in model.supports.get(node, ()))
        model = replace(model, supports={**model.supports, node: held})
    return model if kinematics.independence() >= MARGIN else None
