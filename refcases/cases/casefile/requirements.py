"""Whether a check has the analysis, the loads and the mass that its probes need."""

from __future__ import annotations

from collections.abc import Mapping

from refcases.cases.casefile.analyses import NamedAnalysis
from refcases.cases.casefile.mistakes import Mistake, Spoiled
from refcases.cases.casefile.quantity import QuantityReader
from refcases.cases.casefile.schema import CheckSpec
from refcases.cases.casefile.schema_model import LARGE
from refcases.cases.casefile.scope import Scope
from refcases.model.analyses import ANALYSES, LargeDisplacement, Settings
from refcases.model.features import is_linear
from refcases.model.loads import Load, MovingLoad
from refcases.model.structure import Model

LoadCases = Mapping[str, tuple[Load, ...]]


def named_analysis(
    scope: Scope, analyses: Mapping[str, NamedAnalysis], model: Model, spec: CheckSpec, key: str
) -> NamedAnalysis:
    if spec.analysis is None:
        return NamedAnalysis("second_order" if spec.second_order else "static")
    if spec.second_order:
        raise Mistake(key, "second_order is given too; keep one of the two")
    if scope.mistakes.is_spoiled(f"analyses.{spec.analysis}"):
        raise Spoiled
    if spec.analysis in ANALYSES.keys() - analyses.keys():
        entry = f'NAME = {{ type = "{spec.analysis}", ... }}'
        raise Mistake(key, f"this type has settings: put {entry} in [analyses], and give that name")
    if not scope.mistakes.knows(key, "analysis", spec.analysis, analyses, "analyses"):
        raise Spoiled
    kind = ANALYSES[analyses[spec.analysis].type]
    if kind.spatial and model.dimension == 2:
        raise Mistake(key, f"{kind.description} leaves the plane; set dimension = 3")
    return analyses[spec.analysis]


def settings_of(reader: QuantityReader, named: NamedAnalysis) -> Settings:
    """Those of the named analysis, or the defaults of one that a probe chooses."""
    kinds = {ANALYSES[analysis].settings for analysis, _ in reader.probes} - {Settings}
    if len(kinds) > 1:
        raise Mistake(reader.key, "it draws on two analyses that have settings; check each apart")
    return next((kind() for kind in kinds - {type(named.settings)}), named.settings)


def require_setting(reader: QuantityReader, named: NamedAnalysis, key: str) -> None:
    """The check has the analysis, the mass and the shape that its probes need."""
    spec, model = reader.check, reader.model
    if spec.analysis is not None and all(analysis != named.type for analysis, _ in reader.probes):
        kind = ANALYSES[named.type]
        gives = f"{kind.root}(k) and its modes" if kind.root else "displacements and forces"
        raise Mistake(f"{key}.analysis", f"{kind.description} gives {gives}; the quantity has none")
    if spec.shape is not None and not reader.has_shape:
        raise Mistake(f"{key}.shape", "belongs to buckling_shape() or vibration_shape()")
    ends = isinstance(named.settings, LargeDisplacement) and named.settings.until
    if not ends and any(probe.quantity == "path_factor" for _, probe in reader.probes):
        raise Mistake(reader.key, "path_factor() needs `analysis` to name one that has `until`")
    if reader.scope.mistakes.is_spoiled("model"):
        return
    _doubt_nonlinear(reader, key)
    sections = (model.sections[member.section] for member in model.members.values())
    if (
        any(analysis in ("vibration", "spectrum") for analysis, _ in reader.probes)
        and not model.masses
        and not any(s.mass or s.rotary_x or s.rotary_y or s.rotary_z for s in sections)
    ):
        raise Mistake(
            f"{key}.quantity", "nothing has mass; give a section `mass`, or [model.masses]"
        )


def _doubt_nonlinear(reader: QuantityReader, key: str) -> None:
    model, used = reader.model, {analysis for analysis, _ in reader.probes}
    doubt, members = reader.scope.mistakes.doubt, model.members.values()
    if used - {"large_displacement"} and any(member.cable for member in members):
        doubt(key, f"a cable has no linear theory, so no solver will answer; {LARGE}")
    elif used - {"static"} and not is_linear(model, "static"):
        doubt(key, "one-way parts act in first-order statics alone, so no solver will answer")
    if "plastic" in used and not any(s.Mpz or s.Mpy or s.Np for s in model.sections.values()):
        doubt(key, "nothing can yield; give a section Mpz, Mpy or Np")


def require_loads(reader: QuantityReader, named: NamedAnalysis, cases: LoadCases, key: str) -> None:
    key, load_case = f"{key}.load_case", reader.check.load_case
    used = {analysis for analysis, probe in reader.probes if probe.quantity != "indeterminacy"}
    needing = {analysis for analysis in used if ANALYSES[analysis].loads == "always"}
    if load_case is None and needing - ({"transient"} if named.start else set()):
        raise Mistake(key, "this key is required" + ", or a start" * (needing == {"transient"}))
    if load_case is not None and ANALYSES[named.type].loads == "never":
        raise Mistake(key, f"{ANALYSES[named.type].description} takes none")
    for name in (named.start, load_case if used != {"transient"} else None):
        if any(isinstance(load, MovingLoad) for load in cases.get(name or "", ())):
            raise Mistake(key, f"{name} has a moving load, which acts in a transient alone")
