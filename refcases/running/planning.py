"""Cases to problems, and answers back to results. References stay on this side."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from refcases.cases.case import Case, Check, Setup
from refcases.errors import Unsupported
from refcases.model.features import ALL_FEATURES, is_linear
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.results.comparison import judge
from refcases.results.records import CheckKey, Result, order_in_case
from refcases.running.engines.engine import Engine
from refcases.solver import Answers, Description

if TYPE_CHECKING:
    from refcases.transform.transformed import Transformed


@dataclass(frozen=True, slots=True)
class Plan:
    """The problems that answer a case's checks, and what the solver lacks for the others."""

    case: Case
    problems: Mapping[Setup, Problem]
    #: For each chosen check, by position: the missing features, or "" if it is to be solved.
    lacking: Mapping[int, str]
    route: str | None = None
    #: On a route, the way back from each problem's answers to those of the case.
    restated: Mapping[Setup, Transformed] = field(default_factory=dict)

    def setups(self, position: int) -> set[Setup]:
        """The problems that this check waits for."""
        check = self.case.checks[position]
        if self.lacking[position]:
            return set()
        return set(map(check.setup, {analysis for analysis, _ in check.probes}))

    def restore(self, setup: Setup, answers: Answers) -> Answers:
        """The answers to the case's own probes."""
        if not (form := self.restated.get(setup)):
            return answers
        restored = Answers(form.restore(answers))
        restored.note = answers.note
        restored.assisted = {
            probe: frozenset[str]().union(*(answers.assisted.get(p, ()) for p in recipe.probes))
            for probe, recipe in form.recipes.items()
            if recipe
        }
        return restored

    def result(
        self,
        position: int,
        solver: str,
        answered: Mapping[Setup, Answers],
        tolerance: float | None,
    ) -> Result:
        check = self.case.checks[position]
        if missing := self.lacking[position]:
            declined = [Unsupported(missing)] * len(check.probes)
            return judge(self.case, position, solver, declined, tolerance)
        asked = [(answered[setup], probe) for setup, probe in _asked(check)]
        answers, note = [own[probe] for own, probe in asked], asked[0][0].note
        result = judge(self.case, position, solver, answers, tolerance, note)
        assisted = {feature for own, probe in asked for feature in own.assisted.get(probe, ())}
        if self.route or assisted:
            return replace(result, route=self.route, assisted=tuple(sorted(assisted)))
        return result


def _asked(check: Check) -> list[tuple[Setup, Probe]]:
    """Each probe of a check with its setup. A shape has dozens of probes, and one setup."""
    setups = {name: check.setup(name) for name in {name for name, _ in check.probes}}
    return [(setups[name], probe) for name, probe in check.probes]


def plan(case: Case, solver: Description, only: Collection[CheckKey] | None = None) -> Plan:
    """Group the probes of the checks that the solver supports into problems."""
    can_do_all = solver.features >= ALL_FEATURES and not (solver.exclusions or solver.restrictions)
    # No solver has what the theory leaves undefined, and that needs a nonlinear part or analysis.
    can_do_all &= not any(member.cable for member in case.model.members.values()) and all(
        is_linear(case.model, name) for name in {n for c in case.checks for n, _ in c.probes}
    )

    @functools.cache
    def lacks(setup: Setup) -> Callable[[Probe], str]:
        from refcases.adapting.declarations import lacking_for

        return lacking_for(solver, case.problem(setup))

    probes: dict[Setup, dict[Probe, None]] = {}
    lacking = {}
    for position, check in enumerate(case.checks):
        if only is not None and (case.id, check.load_case, check.name) not in only:
            continue
        missing = ""
        for analysis, probe in () if can_do_all else check.probes:
            missing = missing or lacks(check.setup(analysis))(probe)
        lacking[position] = missing
        for setup, probe in () if missing else _asked(check):
            probes.setdefault(setup, {})[probe] = None
    return Plan(case, {key: case.problem(key, asked) for key, asked in probes.items()}, lacking)


def plans(
    case: Case,
    solver: Description,
    routes: Iterable[str] = (),
    only: Collection[CheckKey] | None = None,
) -> Iterator[Plan]:
    """The plan of the case as it is written, then one for each route that can take a check."""
    yield (plain := plan(case, solver, only))
    for route in routes:
        if (routed := _on_route(plain, solver, route)).lacking:
            yield routed


def _on_route(plain: Plan, solver: Description, route: str) -> Plan:
    from refcases.running.routes.stating import on_route

    case = plain.case
    forms = {
        setup: form
        for setup, problem in plain.problems.items()
        if (form := on_route(route, solver, problem, case, setup.load_case))
    }

    def is_taken(check: Check) -> bool:
        asked = ((forms.get(check.setup(name)), probe) for name, probe in check.probes)
        return all(form and form.recipes[probe] for form, probe in asked)

    taken = {
        n: "" for n, missing in plain.lacking.items() if not missing and is_taken(case.checks[n])
    }
    needed = {setup for position in taken for setup in plain.setups(position)}
    problems = {setup: form.problem for setup, form in forms.items() if setup in needed}
    return Plan(case, problems, taken, route, forms)


def check_cases(
    cases: Iterable[Case],
    engine: Engine,
    tolerance: float | None = None,
    only: Collection[CheckKey] | None = None,
    routes: Collection[str] = (),
) -> Iterator[Result]:
    """Solve and judge the cases, giving each result as soon as its problems are answered.

    Cases are drawn as the engine needs work, so `cases` may be longer than memory would hold.
    """
    solver = engine.description
    ready: list[Result] = []

    def problems() -> Iterator[tuple[tuple[_Progress, Setup], Problem]]:
        for planned in (each for case in cases for each in plans(case, solver, routes, only)):
            progress = _Progress(planned, solver.name, tolerance)
            ready.extend(progress.finished())
            for setup, problem in progress.plan.problems.items():
                yield (progress, setup), problem

    for (progress, setup), answers in engine.solve_all(problems()):
        progress.answered[setup] = progress.plan.restore(setup, answers)
        ready.extend(progress.finished())
        yield from ready
        ready.clear()
    yield from ready


def check_case(
    case: Case, engine: Engine, tolerance: float | None = None, routes: Collection[str] = ()
) -> list[Result]:
    """The results of one case, in the order of its checks."""
    return sorted(check_cases([case], engine, tolerance, routes=routes), key=order_in_case)


class _Progress:
    """The checks of one case that still wait for answers."""

    def __init__(self, plan: Plan, solver: str, tolerance: float | None) -> None:
        self.plan, self.solver, self.tolerance = plan, solver, tolerance
        self.answered: dict[Setup, Answers] = {}
        self.waiting = {position: plan.setups(position) for position in plan.lacking}

    def finished(self) -> Iterator[Result]:
        for position, setups in list(self.waiting.items()):
            if self.answered.keys() >= setups:
                del self.waiting[position]
                yield self.plan.result(position, self.solver, self.answered, self.tolerance)
