"""Faults seeded into the reader of loads. All solvers share it, so only a reference can tell."""

import __future__

import inspect
import re
from pathlib import Path

import pytest

from refcases.cases.casefile import loading, reader, weights
from refcases.cases.library import find_files
from refcases.running.engines.discovery import load_solver

from .patching import patched
from .trials import judged

# Both modules as one text, in which the second finds the first one's function.
SOURCE = "".join(
    Path(inspect.getfile(module)).read_text(encoding="utf-8") for module in (weights, loading)
)
SOURCE = re.sub(r"from (__future__|refcases.cases.casefile.weights) import .*", "", SOURCE)
UNFACTORED = " / float(self.factor)"
GRADIENT = "self.value(name, TEMPERATURE.per(LENGTH))"
# By name: the text that occurs once, what replaces it, and a word of the cases that use it.
FAULTS = {
    "factor dropped on a settlement": (
        "self.value(freedom, unit)",
        f"self.value(freedom, unit){UNFACTORED}",
        "combinations",
    ),
    "factor dropped on a rise in temperature": (
        'self.value("dT", TEMPERATURE)',
        f'self.value("dT", TEMPERATURE){UNFACTORED}',
        "combinations",
    ),
    "factor dropped on a gradient": (GRADIENT, GRADIENT + UNFACTORED, "combinations"),
    "factor dropped on gravity": ("ACCELERATION, self.factor)", "ACCELERATION)", "combinations"),
    "gravity loses its Z on members": (
        "rational.exact_vector(gravity)",
        "rational.exact_vector((*gravity[:2], 0.0))",
        "gravity",
    ),
    "gravity loses its Z on nodes": (
        "yield NodeLoad(node, (x, y, z))\n",
        "yield NodeLoad(node, (x, y, 0.0))\n",
        "gravity",
    ),
    "a bar's weight turns its offset the wrong way": (
        "geometry.cross(offset, (x, y, z))",
        "geometry.cross((x, y, z), offset)",
        "gravity",
    ),
    "a bar's weight along it is lost": ("if along:", "if False:", "gravity"),
    "a trapezoid is read backwards": ("given[ordinate]", "given[1 - ordinate]", "qy = ["),
    "a point load's local axes are ignored": ("couple, local,", "couple, False,", '"local"'),
    "a line load's local axes are ignored": (
        'self.span(), spec.axes == "local",',
        "self.span(), False,",
        '"local"',
    ),
    "a torque's span is ignored": ("last, self.span())", "last)", "torque"),
    "the gradients are exchanged": ("*gradients)", "*gradients[::-1])", "dT_d"),
}


def fails_with(source, word, monkeypatch):
    """Whether `fem` fails a check of the cases with this word, as `source` reads their loads."""
    module = {"__name__": "seeded_loading"}
    exec(compile(source, "loading.py", "exec", __future__.annotations.compiler_flag), module)
    monkeypatch.setattr(reader, "read_load_cases", module["read_load_cases"])
    # Not `file.read()`, which remembers a bundled case: it would miss the fault, or keep it.
    files = (file for file in find_files() if word.encode() in file.content)
    cases = (reader.read_text(file.content, str(file.path), file.family) for file in files)
    return any(r.status == "fail" for case in cases for r in judged(load_solver("fem"), case)[0])


@pytest.mark.parametrize("name", FAULTS)
def test_a_bundled_case_catches(name, monkeypatch):
    old, new, word = FAULTS[name]
    assert fails_with(patched(SOURCE, "loading.py", old, new, name), word, monkeypatch)


def test_the_seeding_itself_fails_nothing(monkeypatch):
    assert not fails_with(SOURCE, "gravity", monkeypatch)
