"""Opening the database, migrating it, and transactions that other writers cannot disturb."""

from __future__ import annotations

import logging
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import resources
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

import sqlalchemy as sa

from refcases.errors import InputError
from refcases.store.tables import SCHEMA_REVISION, metadata

DEFAULT_PATH = Path(".refcases") / "refcases.db"

_WAIT_SECONDS = 120
_WRITERS_LOCK = 0x72656663  # any number that PostgreSQL's other users are unlikely to lock
# Alembic keeps its context in module globals.
_MIGRATING = threading.Lock()
_VERSION = sa.Table(
    "alembic_version", sa.MetaData(), sa.Column("version_num", sa.String(32), primary_key=True)
)
_log = logging.getLogger("refcases")


class DatabaseError(InputError):
    """The database cannot be reached, read or written."""


class Database:
    """A SQLite or PostgreSQL database. Nothing is created before the first write."""

    _ready: bool
    _path: Path | None

    _turn: AbstractContextManager[Any]

    def __init__(self, url: str | os.PathLike[str] | None = None) -> None:
        given = os.fspath(url or os.environ.get("REFCASES_DB", "")).strip()
        self._is_default = not given
        self._connect(_parse(given or str(DEFAULT_PATH)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @property
    def name(self) -> str:
        """For messages: the file, or the URL without its password."""
        return str(self._path or self.url.set(query={}).render_as_string(hide_password=True))

    def exists(self) -> bool:
        """Whether it has been set up. One from an earlier release is migrated."""
        if not self._ready and (self._path is None or self._path.exists()):
            with self._transaction(write=False) as connection:
                revision = _schema_revision(connection)
            if revision == SCHEMA_REVISION:
                self._ready = True
            elif revision is not None:
                if self._path is not None and not _is_writable(self._path):
                    # A read-only file stays as it is, and a migrated copy is read in its place.
                    self._engine, self._turn = self._copy(), threading.RLock()
                self._migrate()
        return self._ready

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        if not self.exists():
            raise InputError(f"database {self.name}: nothing is stored yet; use `refcases run`")
        with self._transaction(write=False) as connection:
            yield connection

    @contextmanager
    def reading_at_leisure(self) -> Iterator[sa.Connection]:
        """One consistent view, which holds up no writer however long it is kept."""
        with self.reading() as connection:
            if self._path is None:
                yield connection
                return
        # A write-ahead log would do too, but not in a read-only folder or on a network drive.
        copy = self._copy()
        try:
            with copy.connect() as connection:
                yield connection
        finally:
            copy.dispose()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that holds the one write lock, so that looking and inserting is safe."""
        self.can_keep()
        if not self.exists():
            self._create()
        with self._transaction(write=True) as connection:
            yield connection

    def _connect(self, url: sa.URL) -> None:
        self.url, self._ready = url, False
        self._is_sqlite = url.get_backend_name() == "sqlite"
        in_memory = self._is_sqlite and url.database in (None, "", ":memory:")
        self._path = Path(url.database or "") if self._is_sqlite and not in_memory else None
        self._turn = threading.RLock() if in_memory else nullcontext()
        options: dict[str, Any] = {"pool_pre_ping": True, "connect_args": {"connect_timeout": 15}}
        if self._is_sqlite:
            # The driver's own transactions leave DDL out and lock too late, so we begin our own.
            driver = {"timeout": _WAIT_SECONDS, "isolation_level": None, "check_same_thread": False}
            options = {"connect_args": driver} | ({"poolclass": sa.StaticPool} if in_memory else {})
        try:
            self._engine = sa.create_engine(url, **options)
        except (ImportError, sa.exc.ArgumentError) as error:
            hint = (
                ""
                if self._is_sqlite
                else "; install refcases with its extra: pip install '.[postgres]'"
            )
            raise InputError(f"database {self.name}: {error}{hint}") from None

    def can_keep(self) -> bool:
        """Whether writes last. In a read-only folder, memory stands in for the default database."""
        if self._path is None:
            return not self._is_default
        folder = self._path.parent
        try:
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                if self._is_default:
                    (folder / ".gitignore").write_text("*\n")
            cause = "" if _is_writable(self._path) else "read-only"
        except OSError as error:
            cause = error.strerror or str(error)
        if cause and not self._is_default:
            raise InputError(f"database {self.name}: cannot be written: {cause}")
        if cause:
            _log.warning(f"{self.name} cannot be written ({cause}), so nothing is kept; see --db")
            self.close()
            self._connect(sa.make_url("sqlite://"))
        return not cause

    @contextmanager
    def _transaction(self, write: bool) -> Iterator[sa.Connection]:
        try:
            with self._turn, self._engine.begin() as connection:
                if self._is_sqlite:
                    connection.exec_driver_sql("PRAGMA foreign_keys = ON")
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
                elif write:
                    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITERS_LOCK)))
                else:
                    connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                yield connection
        except sa.exc.DBAPIError as error:
            cause = str(error.orig).strip().partition("\n")[0]
            if "malformed" in cause or "not a database" in cause:
                cause = f"it is corrupt ({cause}); restore it, or move it away to start afresh"
            raise DatabaseError(f"database {self.name}: {cause}") from None

    def _copy(self) -> sa.Engine:
        """A SQLite database as it is now, in a temporary file that SQLite removes on closing."""
        copy = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        try:
            with self._transaction(write=False) as connection:
                _schema_revision(connection)  # waits for the read lock, which a backup would poll
                source = connection.connection.driver_connection
                assert source is not None, "the connection is open"
                source.backup(copy)
        except sqlite3.Error as error:
            copy.close()
            raise DatabaseError(f"database {self.name}: no temporary copy: {error}") from None
        return sa.create_engine("sqlite://", creator=lambda: copy, poolclass=sa.StaticPool)

    def _create(self) -> None:
        """A SQLite file gets today's tables at once, since Alembic is slow to load."""
        if self._is_sqlite:
            with self._transaction(write=True) as connection:
                # Looked at again under the lock: another process may have been first.
                if is_empty := not sa.inspect(connection).get_table_names():
                    metadata.create_all(connection, checkfirst=False)
                    _VERSION.create(connection)
                    connection.execute(_VERSION.insert().values(version_num=SCHEMA_REVISION))
            self._ready = is_empty
        if not self._ready:
            self._migrate()

    def _migrate(self) -> None:
        from alembic import command
        from alembic.config import Config
        from alembic.script import ScriptDirectory

        config = Config()
        location = str(resources.files("refcases.db") / "migrations")
        config.set_main_option("script_location", location.replace("%", "%%"))
        with _MIGRATING, self._transaction(write=True) as connection:
            # Looked at again under the lock: another process may have been first.
            revision = _schema_revision(connection)
            if revision is not None:
                scripts = ScriptDirectory.from_config(config).walk_revisions()
                if revision not in {script.revision for script in scripts}:
                    raise InputError(
                        f"database {self.name}: its schema {revision!r} is from a newer release; "
                        "upgrade refcases, or name another database with --db"
                    )
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
        self._ready = True


def database_files(url: str | os.PathLike[str] | None) -> list[Path]:
    """The file of a SQLite database, by default the default one, and the journals beside it."""
    try:
        parsed = _parse(os.fspath(url or "").strip() or str(DEFAULT_PATH))
    except InputError:
        return []
    if parsed.get_backend_name() != "sqlite" or not parsed.database:
        return []
    name = parsed.database
    if "uri" in parsed.query:
        name = unquote(urlsplit(name).path)
    # SQLite keeps its journals beside the file that a link leads to.
    journals = (os.path.realpath(name) + end for end in ("-journal", "-wal", "-shm"))
    return [Path(name), *map(Path, journals)]


def _is_writable(path: Path) -> bool:
    places = [path.parent, path] if path.exists() else [path.parent]
    return all(os.access(place, os.W_OK) for place in places)


def _parse(text: str) -> sa.URL:
    if "://" not in text:
        return sa.URL.create("sqlite", database=text)
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("--db: not a database URL, such as sqlite:///file.db") from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise InputError(f"--db: use a sqlite or postgresql URL, not {url.drivername}")
    return url


def _schema_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table(_VERSION.name):
        return None
    revision: str | None = connection.scalar(sa.select(_VERSION))
    return revision
