from dataclasses import replace

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import refcases
from refcases.cases.library import Selection, find_files, read_cases
from refcases.store import runs, tables
from refcases.store.cases import current_revisions
from refcases.store.database import Database
from refcases.store.library import Library, passed_over
from refcases.tools.publishing.publication import load_publication
from support.cases import check, write_case
from support.cli import refcases as cli
from support.optional import require_module
from support.reports import every_status


def count(url, table):
    with Database(url) as database, database.reading() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def change(url, statement):
    with Database(url) as database, database.writing() as connection:
        connection.execute(statement)


@pytest.mark.parametrize("by_migrations", [False, True])
def test_the_migrations_build_the_tables(url, by_migrations):
    if by_migrations:  # as where another program's tables are there already
        with sa.create_engine(Database(url).url, poolclass=sa.NullPool).begin() as connection:
            connection.exec_driver_sql("CREATE TABLE theirs (mine INTEGER)")
    with Database(url) as database, database.writing() as connection:
        connection.exec_driver_sql("DROP TABLE IF EXISTS theirs")
        context = MigrationContext.configure(connection)
        assert context.get_current_revision() == tables.SCHEMA_REVISION
        assert compare_metadata(context, tables.metadata) == []


def test_every_bundled_case_comes_back_as_it_went_in(url):
    with Database(url) as database:
        assert Library(database).synchronise() == read_cases()


def test_a_bundled_file_s_heading_is_its_case_s():
    for file, case in zip(find_files(), read_cases(), strict=True):
        assert (file.heading().id, tuple(file.heading().tags)) == (case.id, case.tags)


def test_bundled_cases_are_stored_when_chosen_and_the_others_count_as_not_run(url):
    everything = {case.id: case for case in read_cases()}
    smoke = {case.id for case in everything.values() if "smoke" in case.tags}
    with Database(url) as database:
        assert passed_over(database) == []
        library = Library(database, selection=Selection(tags=["smoke"]))
        assert {case.id: case for case in library.synchronise()} == {
            i: everything[i] for i in smoke
        }
        assert (library.ids, current_revisions(database).keys()) == (everything.keys(), smoke)
        assert {case.id for case in passed_over(database)} == everything.keys() - smoke
        assert {case.id for case in load_publication(database).unrun} == everything.keys()


def test_a_run_comes_back_as_it_went_in(url, folder):
    report = every_status(folder, url)
    with Database(url) as database:
        assert runs.load_report(database, runs.latest_runs(database)) == report


def test_infinities_and_missing_values_are_kept(url):
    report = refcases.run("fem", cases=write_case(extra=check("load_factor(1)", "inf")), db=url)
    with Database(url) as database:
        stored = runs.with_results(database, replace(report.runs[0], results=()))
    assert stored.results[-1].computed == stored.results[-1].reference == float("inf")


def test_runs_read_their_references_from_the_database(url):
    path = write_case()
    assert refcases.run("fem", cases=path, db=url).ok
    change(url, tables.checks.update().values(reference=1.0))
    assert [r.reference for r in refcases.run("fem", cases=path, db=url).results] == [1, 1]


def test_an_edit_is_a_new_revision_and_old_results_keep_the_old(url):
    first = refcases.run("fem", cases=write_case(), db=url)
    refcases.run("fem", cases=write_case("format = 1", "format = 1  # a remark"), db=url)
    assert count(url, tables.revisions) == 1
    refcases.run("fem", cases=write_case('"10 kN"', '"20 kN"'), db=url)
    refcases.run("fem", cases=write_case(), parameters={"P": 5}, db=url)
    assert (count(url, tables.revisions), count(url, tables.cases)) == (3, 1)
    with Database(url) as database:
        history = [runs.with_results(database, run) for run in runs.list_runs(database)]
        assert [run.results[1].reference for run in history] == [15, 60_000, 30_000, 30_000]
        assert current_revisions(database) == {"tip": next(iter(first.cases.values())).revision}


def test_a_database_from_a_newer_release_is_left_alone(url):
    refcases.run("fem", cases=write_case(), db=url)
    change(url, sa.text("UPDATE alembic_version SET version_num = '9999'"))
    done = cli("run", "--cases", "tip.toml", "--solver", "fem", "--db", url)
    assert (done.status, "from a newer release" in done.err) == (2, True)
    engine = sa.create_engine(Database(url).url, poolclass=sa.NullPool)
    with engine.connect() as connection:
        assert connection.scalar(sa.text("SELECT count(*) FROM runs")) == 1


def test_another_program_s_tables_are_left_alone(url):
    engine = sa.create_engine(Database(url).url, poolclass=sa.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE TABLE runs (mine INTEGER)")
    with pytest.raises(refcases.InputError, match="already exists"):
        refcases.run("fem", cases=write_case(), db=url)
    assert sa.inspect(engine).get_table_names() == ["runs"]


@pytest.mark.parametrize("damage", [lambda b: b"not a database" * 99, lambda b: b[: len(b) // 2]])
def test_a_corrupt_file_is_named_and_left_alone(folder, damage):
    refcases.run("fem", cases=write_case(), db="a.db")
    damaged = damage((folder / "a.db").read_bytes())
    (folder / "a.db").write_bytes(damaged)
    done = cli("run", "--cases", "tip.toml", "--solver", "fem", "--db", "a.db")
    assert (done.status, "database a.db: it is corrupt" in done.err) == (2, True)
    assert (folder / "a.db").read_bytes() == damaged


def test_the_environment_names_the_database(folder, monkeypatch):
    monkeypatch.setenv("REFCASES_DB", "sqlite:///elsewhere/b.db")
    refcases.run("fem", cases=write_case())
    assert (folder / "elsewhere/b.db").exists()
    assert not (folder / ".refcases").exists()


def test_a_password_stays_out_of_messages():
    require_module("psycopg", "postgres")
    name = Database("postgresql://me:secret@localhost/x?password=secret").name  # never connected
    assert name == "postgresql+psycopg://me:***@localhost/x"
