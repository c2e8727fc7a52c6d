"""Common mistakes in nonlinear statics, each as the change of a case that has the same effect."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from refcases.cases.case import Case, Check
from refcases.diagnosis.alterations import Alteration, in_members, members_with
from refcases.model.analyses import Analysis, LargeDisplacement, Plastic, Settings
from refcases.model.probes import Probe, source_of
from refcases.model.structure import FREEDOMS, RIGID, Contact, Section


def _in_checks(change: Callable[[Check], Check], case: Case) -> Case:
    return replace(case, checks=tuple(map(change, case.checks)))


def _by_theory(theory: Analysis, check: Check) -> Check:
    """Only a state at the full load has a twin in a theory of small displacements."""
    is_state = all(
        analysis == "large_displacement" and source_of(probe) != "factor"
        for analysis, probe in check.probes
    )
    if not is_state or (isinstance(check.settings, LargeDisplacement) and check.settings.until):
        return check
    return replace(check, probes=tuple((theory, p) for _, p in check.probes), settings=Settings())


def _last_step(check: Check) -> Check:
    if not isinstance(check.settings, Plastic):
        return check
    return replace(check, settings=Plastic(check.settings.steps[-1:]))


def _first_yield(check: Check) -> Check:
    probes = (
        (analysis, Probe("yield_factor") if probe.quantity == "collapse_factor" else probe)
        for analysis, probe in check.probes
    )
    return replace(check, probes=tuple(probes))


def _in_limits(change: Callable[[Section], Section], case: Case) -> Case:
    """Limits count in a plastic analysis alone."""
    if all(analysis != "plastic" for check in case.checks for analysis, _ in check.probes):
        return case
    sections = {name: change(section) for name, section in case.model.sections.items()}
    return replace(case, model=replace(case.model, sections=sections))


def _elastic(section: Section) -> Section:
    return replace(section, Mpz=None, Mpy=None, Np=None)


def _contacts_both_ways(case: Case) -> Case:
    """As supports and springs, which have no gap."""
    model = case.model
    supports, springs = dict(model.supports), dict(model.springs)
    for contact in model.contacts.values():
        node, freedom = contact.node, contact.freedom
        if contact.stiffness == RIGID:
            supports[node] = tuple(f for f in FREEDOMS if f in (freedom, *supports.get(node, ())))
        else:
            own = dict(springs.get(node, ()))
            own[freedom] = own.get(freedom, 0.0) + contact.stiffness
            springs[node] = tuple((f, own[f]) for f in FREEDOMS if f in own)
    return replace(case, model=replace(model, supports=supports, springs=springs, contacts={}))


def _in_contacts(change: Callable[[Contact], Contact], case: Case) -> Case:
    contacts = {name: change(contact) for name, contact in case.model.contacts.items()}
    return replace(case, model=replace(case.model, contacts=contacts))


def _other_sense(case: Case) -> Case:
    return in_members(
        lambda m: replace(m, only=m.only and ("compression" if m.only == "tension" else "tension")),
        case,
    )


_bars_both_ways = members_with(only=None)
_linear = partial(Alteration, "linear_answer")
_misread = partial(Alteration, "misread_model")
NONLINEAR_ALTERATIONS = (
    # First, as the lesser mistake: a closed contact that presses also acts as a support.
    _misread("gap", "with every gap closed", partial(_in_contacts, partial(replace, gap=0.0))),
    _linear("one_way_bar", "whose one-way bars act both ways", _bars_both_ways),
    _linear(None, "whose contacts act both ways", _contacts_both_ways),
    _linear(
        None,
        "whose one-way bars and contacts act both ways",
        lambda case: _contacts_both_ways(_bars_both_ways(case)),
    ),
    _linear(
        "large_displacement",
        "in first-order statics",
        partial(_in_checks, partial(_by_theory, "static")),
    ),
    _linear(
        "large_displacement",
        "in second-order statics",
        partial(_in_checks, partial(_by_theory, "second_order")),
    ),
    _linear("plastic", "that never yields", partial(_in_limits, _elastic)),
    _misread("one_way_bar", "with tension and compression of one-way bars swapped", _other_sense),
    _misread("cable", "with each cable as long as its chord", members_with(unstressed_length=None)),
    _misread("load_steps", "loaded straight to its last step", partial(_in_checks, _last_step)),
    _misread("collapse_factor", "that collapses at first yield", partial(_in_checks, _first_yield)),
    Alteration(
        "missing_term",
        "axial_yield",
        "without axial yield",
        partial(_in_limits, partial(replace, Np=None)),
    ),
)
