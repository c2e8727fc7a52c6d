"""What a hunt can be asked for: each analysis, and statics with one-way parts."""

from __future__ import annotations

from typing import Literal

from refcases.model.analyses import ANALYSES, FACTORS, Analysis
from refcases.model.features import NONLINEAR_FEATURES, is_linear
from refcases.model.problem import Problem

Topic = Analysis | Literal["one_way"]

NONLINEAR: tuple[Topic, ...] = ("one_way", "large_displacement", "plastic")
TOPICS: tuple[Topic, ...] = (*(name for name in ANALYSES if name not in NONLINEAR), *NONLINEAR)
#: Linear problems are drawn as if these did not exist, so that a seed keeps its problem.
NONLINEAR_ONLY = frozenset({*NONLINEAR_FEATURES, *FACTORS, *FACTORS.values()})


def analysis_of(topic: Topic) -> Analysis:
    return "static" if topic == "one_way" else topic


def topic_of(problem: Problem) -> Topic:
    is_one_way = problem.analysis == "static" and not is_linear(problem.model, "static")
    return "one_way" if is_one_way else problem.analysis
