"""Findings as case files in a folder. No file that is there is ever changed."""

from __future__ import annotations

import hashlib
import itertools
import re
from pathlib import Path

from refcases.cases.casefile.toml_text import toml_text
from refcases.errors import InputError
from refcases.hunting.judge.symptoms import WRONG_VALUE
from refcases.hunting.record import Counterexample, Hunt


def save_findings(hunt: Hunt, folder: Path) -> list[Path]:
    """The file of each finding. The folder is made only if there is one."""
    try:
        return [_save(hunt, finding, folder) for finding in hunt.findings]
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def title_of(finding: Counterexample) -> str:
    """Such as "Wrong uy(B) with hinge"."""
    cause, first = finding.evidence.cause, finding.evidence.results[0]
    what = f"Wrong {first.check}" if cause.symptom == WRONG_VALUE else cause.symptom
    traits = ", ".join(sorted(cause.traits)) or "a plain beam"
    return f"{what[0].upper()}{what[1:]} with {traits}"


def case_text(hunt: Hunt, finding: Counterexample, case_id: str) -> str:
    solver, (reference, *others) = hunt.solver, finding.evidence.judges
    options = "".join(f", {name}={value}" for name, value in sorted(solver.options.items()))
    confirmed = f"and confirmed by {' and '.join(others)}"
    if not others:
        confirmed = "which no third solver can confirm: either of the two may be wrong"
    head = {
        "format": 1,
        "id": case_id,
        "title": title_of(finding),
        "description": f"A small structure that {solver.name} ({solver.version}{options}) fails.",
        "source": f"refcases hunt, seed {hunt.seed}, shrunk from structure {finding.index}",
        "method": f"Computed by the {reference} solver, {confirmed}.",
        "tags": ["hunt"],
    }
    return toml_text(head | finding.evidence.tables)


def _save(hunt: Hunt, finding: Counterexample, folder: Path) -> Path:
    """A file with the same text is left as it is; one with another makes way for a new name."""
    folder.mkdir(parents=True, exist_ok=True)
    words = "-".join([hunt.solver.name[:30], *sorted(finding.evidence.cause.traits)[:3]])
    digest = hashlib.sha256(case_text(hunt, finding, "").encode()).hexdigest()[:6]
    stem = re.sub(r"[^a-z0-9]+", "-", f"hunt-{words}-{digest}".lower())
    for number in itertools.count(1):
        case_id = f"{stem}-{number}" if number > 1 else stem
        path, content = folder / f"{case_id}.toml", case_text(hunt, finding, case_id).encode()
        try:
            _create(path, content)
        except FileExistsError:
            if not _holds(path, content):
                continue
        break
    return path


def _create(path: Path, content: bytes) -> None:
    stream = path.open("xb")
    try:
        with stream:
            stream.write(content)
    except BaseException:
        path.unlink()  # ours, and half written
        raise


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
