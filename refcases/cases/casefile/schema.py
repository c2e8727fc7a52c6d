"""The shape of a case file. docs/case-format.md explains each key."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from refcases.cases.casefile.schema_model import ModelSpec
from refcases.cases.casefile.schema_values import (
    AlongSpec,
    ByFreedomSpec,
    GlobalOrLocal,
    Label,
    Labels,
    Ordinates,
    Pair,
    Points,
    Value,
    one_or_many,
)
from refcases.model.analyses import ANALYSES, Analysis, Combination
from refcases.parsing import limits
from refcases.parsing.suggestions import unknown
from refcases.parsing.validation import Keyword, Spec, listed, lower

FORMAT = 1


def _identifier(value: str) -> str:
    # An id names files and addresses, and is matched by globs.
    if not re.fullmatch(r"\w[\w.+-]{0,119}", value):
        raise ValueError("use up to 120 letters, digits, '-', '_' and '.', as in 'my-beam'")
    return value


def _format(value: Any) -> Any:
    if str(value) != str(FORMAT):
        raise ValueError(f"this release reads format = {FORMAT}; a later one needs an upgrade")
    return FORMAT


def _form(value: Any) -> str:
    return "<along>" if isinstance(value, dict | Spec) else one_or_many(value)


def _analysis(value: Any) -> Any:
    if lower(value) not in list(ANALYSES):
        raise ValueError(unknown("type of analysis", str(value), ANALYSES))
    return lower(value)


def _as_figure(value: Any) -> Any:
    return value if isinstance(value, dict) else {"value": value}


Intensity = Annotated[
    Annotated[Value, Tag("<one>")]
    | Annotated[Pair, Tag("<many>")]
    | Annotated[AlongSpec, Tag("<along>")],
    Discriminator(_form),
]


class LoadSpec(ByFreedomSpec):
    """A load on a node or a member, a settlement (ux ... rz), or self-weight (gravity)."""

    hints = {"mass": "a mass goes in [model.masses]"} | dict.fromkeys("qw", "write qx, qy or qz")

    node: Label | None = None
    member: Label | None = None
    gravity: list[Value] | None = None
    fx: Value | None = None
    fy: Value | None = None
    fz: Value | None = None
    mx: Value | None = None
    my: Value | None = None
    mz: Value | None = None
    at: Value | None = None
    qx: Intensity | None = None
    qy: Intensity | None = None
    qz: Intensity | None = None
    torque: Ordinates | None = None
    span: Pair | None = None
    axes: GlobalOrLocal | None = None
    dT: Value | None = None
    dT_dy: Value | None = None
    dT_dz: Value | None = None
    projected: bool | None = None
    eccentricity: Pair | None = None
    misfit: Value | None = None
    path: Annotated[Labels, Field(min_length=1)] | None = None
    speed: Value | None = None


Loads = Annotated[
    list[LoadSpec], BeforeValidator(listed, json_schema_input_type=LoadSpec | list[LoadSpec])
]


class FigureSpec(Spec):
    """A figure or formula as its source prints it, and why it is not the reference."""

    value: Value
    erratum: Label | None = None
    approximation: Label | None = None


_Figure = Annotated[
    FigureSpec, BeforeValidator(_as_figure, json_schema_input_type=FigureSpec | Value)
]
Figures = Annotated[
    list[_Figure], BeforeValidator(listed, json_schema_input_type=_Figure | list[_Figure])
]


Steps = Annotated[
    list[Value],
    Field(min_length=1, max_length=limits.STEPS),
    BeforeValidator(listed, json_schema_input_type=Value | list[Value]),
]


class UntilSpec(ByFreedomSpec):
    """A node, and the one displacement of it at which the path ends."""

    node: Label


class AnalysisSpec(Spec):
    """An analysis that checks can name, with the settings of its type."""

    hints = {"zeta": "damping", "omega": "give frequency, in Hz"} | dict.fromkeys(
        ("dt", "step", "time_step"), "a time step is an option of the solver, not of the problem"
    )

    type: Annotated[Analysis, BeforeValidator(_analysis)]
    frequency: Value | None = None
    time: Value | None = None
    history: Points | None = None
    start: Label | None = None
    rayleigh: Pair | None = None
    damping: Value | None = None
    direction: Annotated[Literal["ux", "uy", "uz"], Keyword] | None = None
    spectrum: Points | None = None
    modes: Value | None = None
    combine: Annotated[Combination, Keyword] | None = None
    until: UntilSpec | None = None
    steps: Steps | None = None


class CheckSpec(Spec):
    """A quantity and its reference."""

    hints = {"expected": "reference"} | dict.fromkeys(("tolerance", "tol"), "rtol")

    quantity: Label
    reference: Value | None = None
    load_case: Label | None = None
    name: Label | None = None
    second_order: bool = False
    analysis: Label | None = None
    unit: str | None = None
    rtol: Value | None = None
    scale: Value | None = None
    kind: Annotated[Literal["closed form", "computed"], Keyword] = "closed form"
    published: Figures = Field(default_factory=list)
    outside: dict[Label, Value] = Field(default_factory=dict)
    shape: dict[Label, ByFreedomSpec] | None = None


RangeSpec = Annotated[
    Annotated[Literal["fixed"], Keyword, Tag("<one>")] | Annotated[Pair, Tag("<many>")],
    Discriminator(one_or_many),
]


class CaseSpec(Spec):
    """A refcases case: one structure with its parameters, load cases and checks."""

    format: Annotated[Literal[1], BeforeValidator(_format)]
    id: Annotated[str, AfterValidator(_identifier)]
    title: Label
    description: str = ""
    source: str = ""
    method: str = ""
    exposes: str = ""
    errata: list[str] = Field(default_factory=list)
    tags: Labels = Field(default_factory=list)
    assume: Labels = Field(default_factory=list)
    parameters: dict[Label, Value] = Field(default_factory=dict)
    ranges: dict[Label, RangeSpec] = Field(default_factory=dict)
    model: ModelSpec
    load_cases: dict[Label, Loads] = Field(default_factory=dict)
    combinations: dict[Label, dict[Label, Value]] = Field(default_factory=dict)
    analyses: dict[Label, AnalysisSpec] = Field(default_factory=dict)
    checks: list[CheckSpec] = Field(default_factory=list)
