"""The one table of analyses, and their settings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from refcases.model.description import About
from refcases.model.dimension import ACCELERATION, FREQUENCY, LENGTH, NONE, TIME

Analysis = Literal[
    "static", "second_order", "buckling", "vibration", "flexural_torsional",
    "harmonic", "transient", "spectrum", "large_displacement", "plastic",
]  # fmt: skip
Combination = Literal["srss", "cqc", "abs"]

_OF_MASS = About("Rayleigh's a, in C = a M + b K", FREQUENCY, feature="rayleigh_damping")
_OF_STIFFNESS = About("Rayleigh's b, in C = a M + b K", TIME, feature="rayleigh_damping")
_RATIO = About("The ratio of critical damping in every undamped mode", feature="modal_damping")


@dataclass(frozen=True, slots=True)
class Settings:
    """What an analysis needs to know beyond model and loads. Each subclass describes its fields."""


@dataclass(frozen=True, slots=True)
class Harmonic(Settings):
    """The steady state under loads of one `frequency`, in Hz.

    It is damped by `rayleigh_mass` and `rayleigh_stiffness`, or else by the modal ratio `damping`.
    """

    frequency: Annotated[float, About("The frequency of the loads", FREQUENCY)]
    rayleigh_mass: Annotated[float, _OF_MASS] = 0.0
    rayleigh_stiffness: Annotated[float, _OF_STIFFNESS] = 0.0
    damping: Annotated[float, _RATIO] = 0.0


@dataclass(frozen=True, slots=True)
class Transient(Settings):
    """The motion up to a `time`, under the loads times a factor that has a history.

    The factor is linear between the `factors` at the `times`, and held after the last. The times
    start at 0 and do not fall; two that are equal make a jump. `rayleigh_mass`,
    `rayleigh_stiffness` and `damping` are as for `Harmonic`.
    """

    time: Annotated[float, About("The time at which the probes are read", TIME)]
    times: Annotated[tuple[float, ...], About("The times of the history", TIME, column=True)] = (
        0.0,
    )
    factors: Annotated[tuple[float, ...], About("The loads' factor at each", column=True)] = (1.0,)
    rayleigh_mass: Annotated[float, _OF_MASS] = 0.0
    rayleigh_stiffness: Annotated[float, _OF_STIFFNESS] = 0.0
    damping: Annotated[float, _RATIO] = 0.0


@dataclass(frozen=True, slots=True)
class ResponseSpectrum(Settings):
    """Ground movement in a `direction`, with the first `modes` modes combined as `combine` says.

    The spectrum is linear between the `accelerations` at the rising `periods`, and held beyond
    them. `damping` is the ratio in CQC's coefficients, and does nothing else.
    """

    direction: Annotated[Literal["ux", "uy", "uz"], About("The global direction of the ground")]
    periods: Annotated[tuple[float, ...], About("The spectrum's periods", TIME, column=True)]
    accelerations: Annotated[
        tuple[float, ...], About("The spectral acceleration at each", ACCELERATION, column=True)
    ]
    modes: Annotated[int, About("How many of the lowest modes take part")]
    combine: Annotated[Combination, About("How their values are combined")] = "srss"
    damping: Annotated[float, About("The damping ratio of the modes, for CQC")] = 0.0


@dataclass(frozen=True, slots=True)
class Until:
    """The state in which a `node` has first moved by `value` in a global `freedom`."""

    node: Annotated[str, About("The node that is watched", names="nodes")]
    freedom: Annotated[str, About("The freedom that is watched", axes="global")]
    value: Annotated[float, About("Its movement", LENGTH, NONE, "global")]


@dataclass(frozen=True, slots=True)
class LargeDisplacement(Settings):
    """The equilibrium path from no load: up to the full load, or `until` a node has moved so."""

    until: Annotated[
        Until | None,
        About("Where the path ends; by default at the full load", feature="until", sparse=True),
    ] = None


@dataclass(frozen=True, slots=True)
class Plastic(Settings):
    """The state after the loads' multiplier has gone from 0 to each of the `steps` in turn."""

    steps: Annotated[tuple[float, ...], About("The multipliers, in turn", column=True)] = (1.0,)


class AnalysisType(NamedTuple):
    description: str
    #: The quantity that is its eigenvalue. Without one it gives a state under the loads.
    root: str = ""
    #: Mass enters.
    inertia: bool = False
    #: Whether a problem has loads.
    loads: Literal["always", "optional", "never"] = "always"
    #: Dampers act.
    damped: bool = False
    #: It rests on the loads' axial forces, and has no answer past their buckling load.
    prestressed: bool = False
    #: A plane model does not have it.
    spatial: bool = False
    settings: type[Settings] = Settings
    #: Its state is not in proportion to the loads, even without one-way parts.
    nonlinear: bool = False

    @property
    def is_dynamic(self) -> bool:
        """Whether it gives the response of a structure that moves."""
        return self.inertia and not self.root


ANALYSES: dict[Analysis, AnalysisType] = {
    "static": AnalysisType("first-order statics"),
    "second_order": AnalysisType("second-order statics", prestressed=True),
    "buckling": AnalysisType("linear buckling", root="load_factor"),
    "vibration": AnalysisType(
        "natural frequencies", "frequency", inertia=True, loads="optional", prestressed=True
    ),
    "flexural_torsional": AnalysisType(
        "flexural-torsional buckling", root="load_factor", spatial=True
    ),
    "harmonic": AnalysisType("harmonic response", inertia=True, damped=True, settings=Harmonic),
    "transient": AnalysisType("transient response", inertia=True, damped=True, settings=Transient),
    "spectrum": AnalysisType(
        "response spectrum analysis", inertia=True, loads="never", settings=ResponseSpectrum
    ),
    "large_displacement": AnalysisType(
        "large-displacement statics", settings=LargeDisplacement, nonlinear=True
    ),
    "plastic": AnalysisType("plastic analysis", settings=Plastic, nonlinear=True),
}
#: The analysis that gives each root, unless a check names another.
ROOTS: dict[str, Analysis] = {"load_factor": "buckling", "frequency": "vibration"}
#: The analysis that gives each multiplier of the loads that is no root.
FACTORS: dict[str, Analysis] = {
    "limit_factor": "large_displacement",
    "path_factor": "large_displacement",
    "yield_factor": "plastic",
    "collapse_factor": "plastic",
}
