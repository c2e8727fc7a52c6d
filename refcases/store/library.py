"""The chosen case files, synchronised into the database."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from refcases.cases.case import Case, warn_of
from refcases.cases.library import (
    Place,
    Selection,
    apply_overrides,
    find_files,
    heads_of,
    joined,
    read_files,
    refuse_duplicates,
)
from refcases.store import cases as store
from refcases.store.database import Database


class Library:
    """The chosen cases. Building it finds every fault of the input; only `synchronise` writes."""

    def __init__(
        self,
        database: Database,
        places: Iterable[Place] = (),
        selection: Selection | None = None,
        overrides: Mapping[str, str] | None = None,
        generated: Sequence[Case] = (),
    ) -> None:
        self._database, self.selection = database, selection or Selection()
        files = find_files(places)
        digests = [file.digest for file in files]
        self._stored = stored = store.stored_files(database, digests)
        unread = {d: file for d, file in zip(digests, files, strict=True) if d not in stored}
        new = dict(zip(unread, heads_of(list(unread.values())), strict=True))
        heads = [stored.get(digest) or new[digest] for digest in digests]
        refuse_duplicates(files, [head.id for head in heads])
        by_id = {head.id: digest for head, digest in zip(heads, digests, strict=True)}
        self.ids = frozenset(by_id)
        chosen = [by_id[i] for i in self.selection.among({h.id: h.tags for h in heads})]
        self._fresh = {digest: head for digest, head in new.items() if isinstance(head, Case)}
        waiting = [digest for digest in chosen if digest in new and digest not in self._fresh]
        self._fresh.update(zip(waiting, read_files(unread[d] for d in waiting), strict=True))
        loaded = store.load_cases(database, (stored[d].revision for d in chosen if d in stored))
        cases = [loaded[stored[d].revision] if d in stored else self._fresh[d] for d in chosen]
        for case in (case for case in cases if case.doubts):
            warn_of(case, str(unread[by_id[case.id]].path))
        self.cases = joined(apply_overrides(cases, overrides or {}), generated)

    def synchronise(self) -> list[Case]:
        """Store new and edited files, and give the chosen cases as the database holds them."""
        database, keys = self._database, {}
        if not database.can_keep():
            # What was read from a read-only database is not in the one that stands in for it.
            self.cases = [replace(case, revision="") for case in self.cases]
        elif stale := {f.id: f.revision for f in self._stored.values() if not f.is_current}:
            store.make_current(database, stale)
        if fresh := list(self._fresh.values()):
            # A file with warnings is not remembered by its digest, so each run repeats them.
            digests = [f"{d[1:]}!" if case.doubts else d for d, case in self._fresh.items()]
            saved = store.save_cases(database, fresh, digests)
            keys = {case.hash: key for case, key in zip(fresh, saved, strict=True)}
        if others := [c for c in self.cases if not c.revision and c.hash not in keys]:
            saved = store.save_cases(database, others)
            keys |= {case.hash: key for case, key in zip(others, saved, strict=True)}
        loaded = store.load_cases(database, (keys[c.hash] for c in self.cases if not c.revision))
        self.cases = [case if case.revision else loaded[keys[case.hash]] for case in self.cases]
        return self.cases


def passed_over(database: Database) -> list[Case]:
    """The bundled cases that no run has chosen yet, if one has chosen any."""
    files = {file.digest: file for file in find_files()}
    stored = store.stored_files(database, files)
    return read_files(file for digest, file in files.items() if stored and digest not in stored)
