"""What can be said of one check, and what rules a proof out before any algebra."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from refcases.cases.case import Case, Check
from refcases.model.analyses import ANALYSES
from refcases.model.features import setting_features

Status = Literal["proved", "refuted", "derived", "out of reach"]

_BEYOND = {
    "arc": "an arc",
    "taper": "a tapered member",
    "foundation": "a foundation",
    "warping": "warping",
    "shear_centre": "a shear centre off the centroid",
    "cable": "a cable",
    **dict.fromkeys(("one_way_bar", "rigid_contact", "elastic_contact"), "one-way parts"),
}


@dataclass(frozen=True, slots=True)
class Verdict:
    """`formula` is the quantity's closed form, and `parameters` are SI values that refute."""

    status: Status
    message: str = ""
    formula: str = ""
    #: The inequalities, beyond the case's own, under which the verdict or the formula holds.
    conditions: list[str] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)


def obstacle(case: Case, check: Check) -> str:
    """Why the quantity cannot be had in symbols; empty if it may be."""
    for analysis in (analysis for analysis, _ in check.probes if analysis != "static"):
        return f"it needs {ANALYSES[analysis].description}"
    found = setting_features(case.model, (), "static")
    return next((f"it has {words}" for name, words in _BEYOND.items() if name in found), "")
