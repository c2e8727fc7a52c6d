"""A verification suite for structural solvers. The names in `__all__` are the public API."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from refcases import import_paths
from refcases.version import VERSION as __version__

if TYPE_CHECKING:
    from refcases.api import run
    from refcases.cases.case import Case, Check
    from refcases.cases.casefile.reader import read_case
    from refcases.errors import (
        BeyondBuckling,
        BeyondLimit,
        InputError,
        Mechanism,
        NoAnswer,
        Refusal,
        SolverError,
        Undetermined,
        Unsupported,
    )
    from refcases.model.analyses import (
        Harmonic,
        LargeDisplacement,
        Plastic,
        ResponseSpectrum,
        Transient,
        Until,
    )
    from refcases.model.features import FEATURES
    from refcases.model.loads import (
        DistributedLoad,
        DistributedTorque,
        LoadCase,
        Misfit,
        MovingLoad,
        NodeLoad,
        PointLoad,
        PolynomialLoad,
        Settlement,
        Temperature,
    )
    from refcases.model.probes import Probe
    from refcases.model.problem import Problem
    from refcases.model.structure import (
        RIGID,
        Axes,
        Contact,
        Damper,
        Link,
        Member,
        Model,
        RigidBody,
        Section,
        Taper,
        Tie,
    )
    from refcases.results.records import Result, Run
    from refcases.results.report import Report
    from refcases.running.engines.discovery import load_solver
    from refcases.solver import Answers, Route, Solver

__all__ = [
    "FEATURES", "RIGID", "Answers", "Axes", "BeyondBuckling", "BeyondLimit", "Case", "Check",
    "Contact", "Damper", "DistributedLoad", "DistributedTorque", "Harmonic", "InputError",
    "LargeDisplacement", "Link", "LoadCase", "Mechanism", "Member", "Misfit", "Model", "MovingLoad",
    "NoAnswer", "NodeLoad", "Plastic", "PointLoad", "PolynomialLoad", "Probe", "Problem", "Refusal",
    "Report", "ResponseSpectrum", "Result", "RigidBody", "Route", "Run", "Section", "Settlement",
    "Solver", "SolverError", "Taper", "Temperature", "Tie", "Transient", "Undetermined",
    "Unsupported", "Until", "__version__", "load_solver", "read_case", "run",
]  # fmt: skip

# Lightest first, so that asking for a record loads neither pydantic nor SQLAlchemy.
_HOMES = (
    "errors",
    "model",
    "model.loads",
    "model.analyses",
    "model.problem",
    "solver",
    "cases.case",
    "results",
)
_FUNCTIONS = {
    "load_solver": "running.engines.discovery",
    "read_case": "cases.casefile.reader",
    "run": "api",
}

import_paths.install()


def __getattr__(name: str) -> Any:
    """Import on first use: every command and the pytest plugin pass through this module."""
    if name in __all__:
        for home in [_FUNCTIONS[name]] if name in _FUNCTIONS else _HOMES:
            module = import_module(f"refcases.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'refcases' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
