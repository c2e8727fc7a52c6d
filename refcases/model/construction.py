"""A quicker constructor for the frozen records of which a problem may hold many thousands."""

from __future__ import annotations

from dataclasses import fields
from functools import update_wrapper
from typing import Any, TypeVar

Record = TypeVar("Record")

_SOURCE = """
def __init__(self, {names}):
    if type(self) is not frozen:  # a subclass may lay out its fields differently
        return plain(self, {names})
    assign(self, "__class__", thawed)
    {assignments}
    self.__class__ = frozen
"""


def quickly_built(frozen: type[Record]) -> type[Record]:
    """Give a frozen dataclass with slots, plain defaults and no `__post_init__` that constructor.

    The usual one calls `object.__setattr__` for each field. This one calls it once, to make the
    record one of a subclass that allows assignment, and changes it back when the fields are set.
    """
    kind: Any = frozen
    plain, names = kind.__init__, [field.name for field in fields(kind)]
    writable = {"__setattr__": object.__setattr__, "__delattr__": object.__delattr__}
    thawed = type(f"_Thawed{kind.__name__}", (kind,), {"__slots__": (), **writable})
    scope = {"frozen": frozen, "thawed": thawed, "plain": plain, "assign": object.__setattr__}
    assignments = "; ".join(f"self.{name} = {name}" for name in names)
    exec(_SOURCE.format(names=", ".join(names), assignments=assignments), scope)
    quick: Any = scope["__init__"]
    quick.__defaults__ = plain.__defaults__
    kind.__init__ = update_wrapper(quick, plain)
    return frozen
