"""The analyses of one problem, in one arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, assert_never

from refcases.errors import BeyondBuckling, Undetermined, Unsupported
from refcases.model.analyses import ANALYSES
from refcases.model.probes import PLACES, Probe, is_shape, source_of
from refcases.model.problem import Problem
from refcases.solver import Answers

from .arithmetic import Arithmetic, NotRational, arb, to_answer
from .coupled.channel import CoupledChannel, coupled_members
from .modal.buckling import Buckling
from .modal.modes import modes, resonance_bits
from .modal.spectrum import Spectrum
from .modal.vibration import Vibration
from .statics.idle import refuse_idle_energy
from .statics.prestress import Prestress
from .statics.probes import Reader
from .statics.regime import Regime
from .statics.response import Response
from .structure.assembly import Assembly
from .structure.frame import Frame
from .structure.kinematics import Kinematics
from .structure.load_case import resolve_loads

if TYPE_CHECKING:
    from .dynamics.choice import Dynamics

#: Counts confine a root to this accuracy, and interpolation supplies the last bits of a float.
_VALUE_BITS = 44
#: In rough arithmetic: the same for a root alone, and for one whose modes are wanted.
_ROUGH_VALUE_BITS, _ROUGH_RESONANCE_BITS = 22, 32
#: A transient tells a massless freedom by what is left when all the modes are taken away.
_TRANSIENT_BITS = 100
#: Two integrations of the coupled members must agree this closely on an answer.
_AGREEMENT = 2e-8
#: A value that grows by this much, as a vanishing stiffness is followed further, has no bound.
_UNBOUNDED = 1.05
#: One that is next to nothing, and shrinks by this much, is zero.
_VANISHING = 1 / 30


class Analysis:
    """Making one raises the refusal, if any, that stands for the whole problem."""

    def __init__(self, problem: Problem, arithmetic: Arithmetic, checking: bool = False) -> None:
        """One that is `checking` integrates the coupled members at other points."""
        self._problem = problem
        coupled = coupled_members(problem)
        if coupled and arithmetic.rational:
            raise NotRational
        self._frame = frame = Frame(problem.model, arithmetic, coupled, checking)
        kind = ANALYSES[problem.analysis]
        is_at_rest = problem.start or (kind.prestressed and problem.loads)
        may_drift = kind.inertia and problem.analysis != "spectrum" and not is_at_rest
        self._kinematics = Kinematics(frame, problem.model.free and may_drift)
        self._case = resolve_loads(frame, problem.loads)
        self._kinematics.refuse_idle_couples(self._case)
        if kind.inertia:
            self._kinematics.refuse_idle_inertia(kind.damped)
        chords = problem.analysis != "static"
        self._assembly = Assembly(frame, self._kinematics, self._case, chords)
        self._modes: dict[int, Reader] = {}
        self._confirmed_roots: set[int] = set()
        match problem.analysis:
            case "second_order" | "vibration":
                if (
                    not checking
                    and not Buckling(self._assembly, self._prestress, _VALUE_BITS).is_stable()
                ):
                    raise BeyondBuckling
            case "flexural_torsional":
                refuse_idle_energy(frame, self._kinematics, self._prestress)
            case "static" | "buckling":
                pass
            case "harmonic" | "transient" | "spectrum":
                if not checking:
                    self._dynamics.refuse()
            case "large_displacement" | "plastic":
                raise Unsupported(f"{problem.analysis} by the linear equations")
            case _:
                assert_never(problem.analysis)

    def answers(self) -> Answers:
        """Each probe's number, or the reason why it has none."""
        # The lower roots, once known, speed the search for the higher.
        answers = Answers.by(self._answer, sorted(self._problem.probes, key=lambda p: p.mode or 0))
        for answer in answers.values():
            if isinstance(answer, Undetermined):
                answer.__traceback__ = None  # which would keep the whole solution alive
        return answers

    def try_near(self, answers: Mapping[Probe, float]) -> None:
        """Start the search for roots at these load factors or frequencies."""
        for probe in sorted(answers, key=lambda p: p.mode or 0):
            value = answers[probe]
            if probe.quantity == "frequency":
                value *= 4 * math.pi**2 * value
            self._spectrum.try_near(probe.mode or 0, value)

    def _answer(self, probe: Probe) -> float:
        root_name = ANALYSES[self._problem.analysis].root
        if probe.quantity == "indeterminacy":
            return self._kinematics.indeterminacy
        if ANALYSES[self._problem.analysis].is_dynamic and probe.mode is None:
            return self._dynamic(probe)
        if not root_name and probe.mode is None:
            value = to_answer(self._static_reader.read(probe))
            if not self._frame.coupled:
                return value
            other = to_answer(self._check._static_reader.read(probe))
            return self._confirmed(probe, value, other, self._static_reader.noise)
        if not root_name or probe.mode is None or probe.mode < 1:
            raise Unsupported(f"the probe {probe} in a {self._problem.analysis} problem")
        if source_of(probe) == "effective_mass" and root_name == "frequency":
            return self._dynamic(probe)
        root = self._spectrum.root(probe.mode)
        is_integrated = self._frame.coupled and probe.mode > self._kinematics.rigid_modes
        if root and is_integrated and probe.mode not in self._confirmed_roots:
            if not self._check._spectrum.confirms(probe.mode, root, _AGREEMENT):
                raise Unsupported(f"root {probe.mode}, on which two integrations disagree")
            self._confirmed_roots.add(probe.mode)
        if probe.quantity != root_name:
            return to_answer(self._mode_reader(probe.mode).read(probe))
        if root is None:
            return math.inf
        return float(root.value.sqrt() / (2 * arb.pi()) if root_name == "frequency" else root.value)

    def _dynamic(self, probe: Probe) -> float:
        value = self._dynamics.read(probe)
        if not self._frame.coupled:
            return value
        return self._confirmed(
            probe, value, self._check._dynamics.read(probe), self._dynamics.noise
        )

    def _confirmed(
        self, probe: Probe, value: float, other: float, noise_of: Callable[[str], float]
    ) -> float:
        """The value, if a second integration gives it too."""
        if abs(value - other) <= _AGREEMENT * abs(value):
            return value
        is_place = probe.extreme in PLACES
        noise = _AGREEMENT if is_place else noise_of(probe.quantity)
        if abs(value - other) <= noise:
            return value
        coupled = (c for c in self._frame.channels if isinstance(c, CoupledChannel))
        if not is_place and any(any(channel.equations.vanishes) for channel in coupled):
            if abs(value) > _UNBOUNDED * abs(other):
                raise Undetermined(f"{probe} is infinite: a stiffness falls to zero at an end")
            if abs(value) < _VANISHING * abs(other) and abs(value) < 100 * noise:
                return value
        raise Unsupported(f"{probe}, on which two integrations disagree")

    @cached_property
    def _check(self) -> Analysis:
        return Analysis(self._problem, Arithmetic(rational=False), checking=True)

    def _mode_reader(self, mode: int) -> Reader:
        if mode not in self._modes:
            root = self._spectrum.root(mode)
            if root is None:
                raise Undetermined(f"the structure has fewer than {mode} modes")
            for k, response in enumerate(modes(self._spectrum, root), root.low.below + 1):
                self._modes[k] = Reader(response, self._kinematics)
        return self._modes[mode]

    @cached_property
    def _prestress(self) -> Prestress:
        loaded = self._problem.loads and not ANALYSES[self._problem.analysis].is_dynamic
        response = Response(self._assembly, self._case, Regime()) if loaded else None
        return Prestress(response, twisting=self._problem.analysis == "flexural_torsional")

    @cached_property
    def _static_reader(self) -> Reader:
        first_order = self._problem.analysis == "static"
        regime = Regime() if first_order else self._prestress.regime(1)
        return Reader(Response(self._assembly, self._case, regime), self._kinematics)

    @cached_property
    def _spectrum(self) -> Spectrum:
        problem = self._problem
        kind = Vibration if ANALYSES[problem.analysis].inertia else Buckling
        has_shapes = any(map(is_shape, problem.probes))
        bits = resonance_bits() if has_shapes else _VALUE_BITS
        if self._frame.arithmetic.rough:
            bits = _ROUGH_RESONANCE_BITS if has_shapes else _ROUGH_VALUE_BITS
        if problem.analysis == "transient" and not self._frame.coupled:
            bits = _TRANSIENT_BITS
        return kind(self._assembly, self._prestress, bits, self._kinematics.rigid_modes)

    @cached_property
    def _dynamics(self) -> Dynamics:
        from .dynamics.choice import dynamics_of

        return dynamics_of(self._problem, self._kinematics, self._spectrum)
