"""Records with the quick constructor behave as any frozen dataclass does."""

import copy
import inspect
import pickle
from dataclasses import MISSING, FrozenInstanceError, dataclass, fields, replace

import pytest

from refcases import DistributedLoad, Member, NodeLoad

each_kind = pytest.mark.parametrize("kind", [Member, NodeLoad, DistributedLoad])


def numbered(kind):
    return {field.name: number for number, field in enumerate(fields(kind))}


@each_kind
def test_each_argument_and_default_reaches_its_field(kind):
    given = numbered(kind)
    assert list(inspect.signature(kind).parameters) == list(given)
    for record in (kind(*given.values()), kind(**given)):
        assert {name: getattr(record, name) for name in given} == given
    defaults = {f.name: f.default for f in fields(kind) if f.default is not MISSING}
    record = kind(**{name: given[name] for name in given.keys() - defaults.keys()})
    assert {name: getattr(record, name) for name in defaults} == defaults
    with pytest.raises(TypeError, match=rf"{kind.__name__}.__init__\(\) missing"):
        kind()


@each_kind
def test_a_record_is_frozen_and_is_its_value(kind):
    record, name = kind(**numbered(kind)), fields(kind)[0].name
    assert type(record) is kind
    with pytest.raises(FrozenInstanceError):
        setattr(record, name, "other")
    with pytest.raises(FrozenInstanceError):
        delattr(record, name)
    copies = {record, replace(record), copy.deepcopy(record), pickle.loads(pickle.dumps(record))}
    assert copies == {record}
    assert replace(record, **{name: "other"}) != record


def test_subclasses_keep_their_class():
    class Named(Member):
        pass

    @dataclass(frozen=True, slots=True)
    class Painted(Member):
        colour: str = "red"

    named, painted = Named("A", "B", "s", roll=1.0), Painted("A", "B", "s", colour="blue")
    assert (type(named), named.end, named.roll) == (Named, "B", 1.0)
    assert (type(painted), painted.end, painted.colour) == (Painted, "B", "blue")
