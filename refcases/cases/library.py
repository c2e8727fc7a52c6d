"""Find case files, and choose among them."""

from __future__ import annotations

import functools
import hashlib
import logging
import os
import re
import tomllib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from refcases.cases.case import OWN_FAMILY, Case, warn_of
from refcases.errors import InputError
from refcases.parsing import limits, text
from refcases.parsing.suggestions import unknown

Place = str | os.PathLike[str]

_SUFFIXES = (".toml", ".json")
_WILDCARDS = frozenset("*?[")
SETTINGS_FILES = ("refcases.toml", "pyproject.toml")
_READER_SOURCES = ("number.py", "model/*.py", "parsing/*.py", "cases/**/*.py")
_TAGS = re.compile(rb"^tags *= *\[[^\]]*\]", re.MULTILINE)
_log = logging.getLogger("refcases")


class CaseFile(NamedTuple):
    path: Path
    family: str
    content: bytes
    is_bundled: bool = False

    @property
    def digest(self) -> str:
        """Changes with the bytes, and with the code that evaluates them."""
        family = self.family.encode(errors="replace")
        return hashlib.sha256(b"\0".join([_reader_digest(), family, self.content])).hexdigest()

    def read(self) -> Case:
        return _read_once(self) if self.is_bundled else _read(self)

    def heading(self) -> Heading:
        """Of a bundled file, which is named after its id and has its tags in one plain list."""
        found = _TAGS.search(self.content)
        return Heading(self.path.stem, tomllib.loads(found[0].decode())["tags"] if found else ())


class Heading(NamedTuple):
    """Enough of a case to select it by."""

    id: str
    tags: Sequence[str]


def _read(file: CaseFile) -> Case:
    from refcases.cases.casefile.reader import read_text

    return read_text(file.content, str(file.path), file.family)


_read_once = functools.cache(_read)


def read_files(files: Iterable[CaseFile]) -> list[Case]:
    """The case of each file, or one error with the mistakes of them all."""
    cases, errors = [], []
    for file in files:
        try:
            cases.append(file.read())
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors[: limits.MISTAKES]))
    return cases


@dataclass(frozen=True, slots=True)
class Selection:
    """Cases that match any of the ids or globs, and have any of the tags. None given means all."""

    patterns: Sequence[str] = ()
    tags: Sequence[str] = ()

    def names(self, case_id: str) -> bool:
        return not self.patterns or any(fnmatchcase(case_id, glob) for glob in self.patterns)

    def among(self, tags_by_id: Mapping[str, Sequence[str]]) -> list[str]:
        """The chosen ids. A pattern or tag that matches nothing is an error, as it is a slip."""
        named = set() if self.patterns else set(tags_by_id)
        for glob in self.patterns:
            if glob in tags_by_id and not _WILDCARDS.intersection(glob):
                named.add(glob)
            elif found := [case_id for case_id in tags_by_id if fnmatchcase(case_id, glob)]:
                named.update(found)
            else:
                raise InputError(unknown("case", glob, tags_by_id))
        known = sorted({tag.lower() for tags in tags_by_id.values() for tag in tags})
        wanted = {tag.strip().lower() for tag in self.tags}
        for tag in sorted(wanted.difference(known)):
            raise InputError(unknown("tag", tag, known))
        return [
            case_id
            for case_id, tags in tags_by_id.items()
            if case_id in named and (not wanted or wanted.intersection(map(str.lower, tags)))
        ]


def case_paths(places: Iterable[Place] = ()) -> Iterator[tuple[Path, str]]:
    """Each case file at these places, or each bundled one, with the family its subfolder names."""
    for place in map(Path, list(places) or [str(resources.files("refcases.db") / "cases")]):
        paths = list(_walk(place)) if place.is_dir() else [(place, OWN_FAMILY)]
        if not paths:
            raise InputError(f"{place}: holds no case file (*.toml or *.json)")
        yield from paths


def would_read(place: Path, path: Path) -> bool:
    """Whether a file written at the path would be taken for one of the place's cases."""
    path = Path(os.path.realpath(path))
    if not place.is_dir() or not _is_case_name(path.name):
        return False
    folders = {folder.resolve() for folder, _ in _folders(place)}
    nearest = next((parent for parent in path.parents if parent in folders), None)
    return nearest is not None and all(p[0] != "." for p in path.relative_to(nearest).parts)


def find_files(places: Iterable[Place] = ()) -> list[CaseFile]:
    """The case files at these places, or the bundled ones."""
    if not (places := list(places)):
        return [CaseFile(*each, text.read_bytes(each[0]), True) for each in case_paths()]
    found: dict[str, CaseFile] = {}
    for path, family in case_paths(places):
        found.setdefault(os.path.realpath(path), CaseFile(path, family, text.read_bytes(path)))
    return list(found.values())


def read_cases(places: Iterable[Place] = (), selection: Selection | None = None) -> list[Case]:
    """The chosen cases straight from their files, with no database."""
    files, selection = find_files(places), selection or Selection()
    heads = heads_of(files)
    refuse_duplicates(files, [head.id for head in heads])
    by_id = {head.id: (file, head) for file, head in zip(files, heads, strict=True)}
    chosen = [by_id[i] for i in selection.among({head.id: head.tags for head in heads})]
    cases = [head if isinstance(head, Case) else file.read() for file, head in chosen]
    for case, (file, _) in zip(cases, chosen, strict=True):
        warn_of(case, str(file.path))
    return cases


def heads_of(files: Sequence[CaseFile]) -> Sequence[Case | Heading]:
    """What to select by. A user's files are all evaluated, so that no mistake goes unseen."""
    if all(file.is_bundled for file in files):
        return [file.heading() for file in files]
    return read_files(files)


def apply_overrides(cases: Sequence[Case], overrides: Mapping[str, str]) -> list[Case]:
    """Set each parameter in the cases that have it. Some case must."""
    if not overrides:
        return list(cases)
    from refcases.cases.casefile.reader import vary

    names = dict.fromkeys(parameter.name for case in cases for parameter in case.parameters)
    for name in overrides.keys() - names:
        raise InputError(f"--set: {unknown('parameter', name, names)}")
    varied = []
    for case in cases:
        own = [parameter for parameter in case.parameters if parameter.name in overrides]
        varied.append(vary(case, {p.name: overrides[p.name] for p in own}) if own else case)
        warn_of(varied[-1], case.id, known=case.doubts)
        for parameter in (parameter for parameter in own if parameter.derived):
            _log.warning(f"{case.id}: {parameter.name} is derived; references may rely on that")
        if left_out := len(case.checks) - len(varied[-1].checks):
            _log.warning(f"{case.id}: {left_out} check(s) with no closed form left out by --set")
    return varied


def joined(cases: Sequence[Case], generated: Sequence[Case]) -> list[Case]:
    """The cases of files, and after them the random problems."""
    for case_id in {case.id for case in cases} & {case.id for case in generated}:
        raise InputError(f"--random: one of the case files has the id {case_id}; give it another")
    return [*cases, *generated]


def _walk(root: Path) -> Iterator[tuple[Path, str]]:
    for folder, names in _folders(root):
        family = OWN_FAMILY if folder == root else text.printable(folder.name)
        yield from ((folder / name, family) for name in names if _is_case_name(name))


def _folders(root: Path) -> Iterator[tuple[Path, list[str]]]:
    """Each folder once with its files, linked ones too. None is passed over in silence."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}")

    # Links wait their turn, so that a folder with two names keeps its own as the family.
    waiting, seen = deque([root]), set()
    while waiting:
        for folder, subfolders, names in os.walk(waiting.popleft(), onerror=refuse):
            if (real := os.path.realpath(folder)) in seen:
                subfolders.clear()
                continue
            seen.add(real)
            subfolders[:] = sorted(name for name in subfolders if name[0] != ".")
            for path in (os.path.join(folder, name) for name in names if name[0] != "."):
                if os.path.islink(path) and not os.path.exists(path):
                    raise InputError(f"{Path(path)}: is a broken link, to {os.readlink(path)}")
            links = (Path(folder, name) for name in subfolders)
            # A link up to a folder around this one is a loop, not a way to more cases.
            waiting += (
                link
                for link in links
                if link.is_symlink() and link.resolve() not in root.resolve().parents
            )
            yield Path(folder), sorted(names)


def _is_case_name(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES) and name[0] != "." and name not in SETTINGS_FILES


def refuse_duplicates(files: Sequence[CaseFile], ids: Sequence[str]) -> None:
    # Ids name files in published reports, and many file systems ignore letter case.
    first: dict[str, Path] = {}
    for file, case_id in zip(files, ids, strict=True):
        if (other := first.setdefault(case_id.lower(), file.path)) != file.path:
            raise InputError(f"{file.path}: id: duplicate id {case_id!r}; {other} has it too")


@functools.cache
def _reader_digest() -> bytes:
    package = Path(__file__).parents[1]
    paths = sorted(path for pattern in _READER_SOURCES for path in package.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).digest()
