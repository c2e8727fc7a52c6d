"""What OpenSees, or a stand-in of the adapter's, cannot give in a transient or on a path."""

from __future__ import annotations

from refcases.adapting.declarations import ALONG_THE_AXIS, is_in_line
from refcases.adapting.paths import require_first_tangent
from refcases.errors import Unsupported
from refcases.model.analyses import Transient
from refcases.model.features import posed_features
from refcases.model.loads import Misfit, Settlement, Temperature
from refcases.model.probes import Probe, source_of
from refcases.model.problem import Problem
from refcases.model.structure import TRANSLATIONS

from .history import History


def require_support_motion(problem: Problem) -> None:
    """Raise Unsupported for settlements that a `groundMotion` cannot stand for."""
    settings = problem.settings
    if not isinstance(settings, Transient):
        return
    if any(isinstance(load, Settlement) for load in problem.start):
        raise Unsupported("a release from a settlement")
    if not any(isinstance(load, Settlement) for load in problem.loads):
        return
    if (problem.model.dampers or settings.rayleigh_stiffness) and History(settings, 1).jumps:
        raise Unsupported("a jump of a support under viscous forces, which has no finite velocity")


def require_path(problem: Problem) -> None:
    """Raise Unsupported for a large displacement that OpenSees cannot start, or would misstate."""
    model = problem.model
    for member in model.members.values():
        if any(freedom in TRANSLATIONS for freedom, _ in member.spring_start + member.spring_end):
            raise Unsupported("an end spring along or across a member: zeroLength does not turn")
    bars = {name for name, member in model.members.items() if member.bar}
    is_taut = any(isinstance(x, Temperature | Misfit) and x.member in bars for x in problem.loads)
    if not is_taut:
        require_first_tangent(problem)


def ringing(problem: Problem) -> dict[Probe, Unsupported]:
    """The forces in a stiff stand-in. It has a mode of its own, which a sudden load excites."""
    if problem.analysis != "transient":
        return {}
    features = posed_features(problem)

    def rings(probe: Probe) -> bool:
        is_reaction = source_of(probe) == "reaction"
        if is_reaction and "inclined_support" in features:
            return True
        if "rigid_axial" not in features or not (is_reaction or probe.quantity == "N"):
            return False
        return probe.quantity in ALONG_THE_AXIS or not is_in_line(problem.model)

    reason = Unsupported("a force in the stand-in for a rigid part, which rings in a transient")
    return {probe: reason for probe in problem.probes if rings(probe)}
