"""One-way bars, cables and contacts in words, for whatever states them."""

from __future__ import annotations

from collections.abc import Callable

from refcases.model import geometry
from refcases.model.structure import RIGID, TRANSLATIONS, Member, Model

PLASTIC_LIMITS = ("Mpz", "Mpy", "Np")
#: Writes a value that has this SI unit.
Writer = Callable[[float, str], str]


def kind_name(member: Member) -> str:
    if member.cable:
        return "cable"
    return f"bar, {member.only} only" if member.only else "bar" if member.bar else "beam"


def unstressed_length(model: Model, member: Member) -> float:
    return member.unstressed_length or geometry.member_length(model, member)


def member_kind(model: Model, member: Member, text: Writer) -> str:
    """With a cable's length."""
    if member.cable:
        return f"cable of unstressed length {text(unstressed_length(model, member), 'm')}"
    return kind_name(member)


def contact_in_words(model: Model, name: str, text: Writer) -> str:
    contact = model.contacts[name]
    moves = contact.freedom in TRANSLATIONS
    way = contact.push + contact.freedom + "′" * (contact.node in model.support_axes)
    gap = f"a gap of {text(contact.gap, 'm' if moves else 'rad')}" if contact.gap else "no gap"
    stiffness = "rigid"
    if contact.stiffness != RIGID:
        stiffness = f"stiffness {text(contact.stiffness, 'N/m' if moves else 'N*m/rad')}"
    return f"Contact {name} can only push {contact.node} in {way}: {stiffness}, with {gap}"
