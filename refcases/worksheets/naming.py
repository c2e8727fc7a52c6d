"""The analyses that have settings, by the names that a case file gives them."""

from __future__ import annotations

import json
import re
from typing import Any

from refcases.cases.case import Case, Check, Setup
from refcases.model.analyses import ANALYSES, Analysis


def as_type(text: str) -> str:
    """As a type of analysis is spelt, whichever way it was typed."""
    return re.sub(r"[\s-]", "_", text.lower())


def is_named(check: Check, analysis: Analysis) -> bool:
    """Whether the type of this analysis of the check leaves something to be said."""
    kind = ANALYSES[analysis]
    return kind.is_dynamic or (kind.nonlinear and check.settings != kind.settings())


class Naming:
    def __init__(self, case: Case) -> None:
        self._written: dict[tuple[str | None, str], dict[str, Any]] = {}
        for spec in json.loads(case.document).get("checks", ()):
            # The reader adds the analysis to a quantity that is checked in several.
            own = spec["quantity"], f"{spec['quantity']}, {spec.get('analysis')}"
            for name in [spec["name"]] if spec.get("name") else own:
                self._written[spec.get("load_case"), str(name)] = spec
        #: By name, each analysis without its load case.
        self.setups: dict[str, Setup] = {
            self.name(check): check.setup(analysis)._replace(load_case=None)
            for check in case.checks
            for analysis, _ in check.probes
            if is_named(check, analysis)
        }

    def written(self, check: Check) -> dict[str, Any]:
        """The check as its file has it."""
        return self._written.get((check.load_case, check.name), {})

    def name(self, check: Check) -> str:
        """Of the check's analysis; empty if that has no settings but the defaults."""
        kind = next((a for a, _ in check.probes if is_named(check, a)), None)
        if kind is None:
            return ""
        name = str(self.written(check).get("analysis") or kind)
        if ANALYSES[kind].nonlinear and as_type(name) == kind:
            return f"{name} with settings"  # the bare type stands for its defaults
        # A name must not pass for another type of analysis.
        return f"{kind} {name}" if as_type(name) in ANALYSES.keys() - {kind} else name
