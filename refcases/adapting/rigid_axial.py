"""A large area in place of `A = "rigid"`, and a stiff spring in place of a rigid contact."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, TRANSLATIONS, Model
from refcases.solver import mark_assisted
from refcases.transform.kinematics import ROUND_OFF, Kinematics

# The strain that is left errs by 1/ratio, and round-off by ratio * 1e-16. Their sum is least here.
BEST_RATIO = 1e8


def imitate_rigid_axial(problem: Problem, ratio: float = BEST_RATIO) -> Problem:
    """The `problem` with each rigid section `ratio` times as stiff as the rest of the structure.

    Call it before `split_members`. The answers need no mapping back. A solver that keeps fewer
    than 16 digits does better with a smaller ratio: about 10 to the power of half its digits.
    Raises Unsupported where `require_determinate` does.
    """
    model = problem.model
    if all(section.A != RIGID for section in model.sections.values()):
        return problem
    require_determinate(model)
    mark_assisted("rigid_axial")
    typical = typical_stiffness(model)
    sections = dict(model.sections)
    for name, section in model.sections.items():
        if section.A == RIGID:
            members = (member for member in model.members.values() if member.section == name)
            length = max((geometry.member_length(model, m) for m in members), default=1.0)
            area = typical * length / section.E if typical else length**2
            sections[name] = replace(section, A=ratio * area)
    return replace(problem, model=replace(model, sections=sections))


def imitate_rigid_contacts(problem: Problem, ratio: float = BEST_RATIO) -> Problem:
    """The `problem` with each rigid contact `ratio` times as stiff as the rest of the structure.

    Call it before `imitate_rigid_axial`. Raises Unsupported where rigid contacts that act together
    could leave a force open.
    """
    model = problem.model
    rigid = {name: c for name, c in model.contacts.items() if c.stiffness == RIGID}
    if not rigid:
        return problem
    supports = dict(model.supports)
    for contact in rigid.values():
        held = {*supports.get(contact.node, ()), contact.freedom}
        supports[contact.node] = tuple(name for name in model.freedoms if name in held)
    require_determinate(replace(model, supports=supports))
    if not (force := ratio * typical_stiffness(model)):
        raise Unsupported("a rigid contact in a structure that is all rigid")
    mark_assisted("rigid_contact")
    couple = force * geometry.extent(model) ** 2 / 12
    stiff = {
        name: replace(contact, stiffness=force if contact.freedom in TRANSLATIONS else couple)
        for name, contact in rigid.items()
    }
    return replace(problem, model=replace(model, contacts={**model.contacts, **stiff}))


def require_determinate(model: Model) -> None:
    """Raise Unsupported if the rigid parts and supports of the `model` can stress each other.

    Such a problem has no answer. A stiff imitation of it has one, which is not the solver's fault.
    """
    if Kinematics(model).independence() < ROUND_OFF:
        raise Unsupported("rigid constraints that can stress each other")


def typical_stiffness(model: Model) -> float:
    """The force per displacement to scale a stiff spring by; zero if the `model` is all rigid."""
    # The stiffest part sets the error of imitation and the softest the round-off: aim between.
    found = [k for k in _stiffnesses(model) if 0 < k < RIGID]
    return math.sqrt(min(found)) * math.sqrt(max(found)) if found else 0.0


def _stiffnesses(model: Model) -> Iterator[float]:
    """The force per displacement of each member and spring."""
    springs = [*model.springs.values(), *(link.stiffness for link in model.links.values())]
    springs += [((contact.freedom, contact.stiffness),) for contact in model.contacts.values()]
    for member in model.members.values():
        section, length = model.sections[member.section], geometry.member_length(model, member)
        springs += [member.spring_start, member.spring_end]
        yield section.E * section.A / length
        if not member.bar:
            yield 12 * section.E * section.Iz / length**3
            if model.dimension == 3:
                yield 12 * section.E * section.Iy / length**3
    yield from (k for spring in springs for freedom, k in spring if freedom in TRANSLATIONS)
