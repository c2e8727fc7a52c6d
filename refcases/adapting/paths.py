"""The start of a large displacement, for a solver that begins from its tangent stiffness."""

from __future__ import annotations

from refcases.errors import Unsupported
from refcases.model.problem import Problem
from refcases.transform.kinematics import ROUND_OFF, Kinematics


def require_first_tangent(problem: Problem) -> None:
    """Raise Unsupported for a mechanism as drawn: round-off would choose the branch."""
    if (
        problem.analysis == "large_displacement"
        and Kinematics(problem.model).stability() < ROUND_OFF
    ):
        raise Unsupported("a mechanism as drawn, whose first tangent is singular")
