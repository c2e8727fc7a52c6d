"""Shorthand, warnings, and a file's mistakes: all at once, with lines and with valid advice."""

import json
import math
import random
import re
import tomllib
from pathlib import Path

import pytest

import refcases
from refcases import InputError
from refcases.parsing.lines import Lines
from support.cases import CANTILEVER, case_of, check, edited, write_case
from support.cli import refcases as cli
from support.cli import spawn

pytestmark = pytest.mark.usefixtures("folder")
FIXED = 'A = ["ux", "uy", "rz"]'


def mistakes(text):
    Path("a.toml").write_text(text, encoding="utf-8")
    try:
        refcases.read_case("a.toml")
    except InputError as error:
        return str(error).splitlines()
    return []


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize(
    ("word", "held"),
    [("Fixed", ("ux", "uy", "rz")), ("pinned", ("ux", "uy")), ("roller", ("uy",)), ("rz", ("rz",))],
)
def test_a_support_may_be_one_word(word, held):
    assert case_of(FIXED, f'A = "{word}"').model.supports == {"A": held}


def test_nu_density_a_lone_release_and_a_tie_of_many():
    model = case_of(
        "A = 0.01,", 'A = 0.01, nu = 0.25, density = "7.85 t/m^3",',
        'section = "s" }', 'section = "s", release_end = "rz" }',
        "A = [0, 0]", "A = [0, 0]\nC = [1, 1]\nD = [2, 1]",
        extra='[model.ties]\nT = { nodes = ["B", "C", "D"], freedoms = "ux" }',
    ).model  # fmt: skip
    assert (model.sections["s"].G, model.sections["s"].mass) == (84e9, 78.5)
    assert model.members["AB"].release_end == ("rz",)
    assert [(t.start, t.end, t.freedoms) for t in model.ties.values()] == [
        ("B", "C", ("ux",)),
        ("B", "D", ("ux",)),
    ]


def test_a_period_is_judged_in_seconds():
    extra = '[[checks]]\nquantity = "period(1)"\nunit = "ms"\n'
    extra += 'reference = "2*pi*sqrt(500 kg*L^3/(3*E*I))"\n[model.masses]\nB = { uy = "0.5 t" }'
    report = refcases.run("fem", cases=write_case(extra=extra))
    assert report.ok
    assert report.results[-1].computed == pytest.approx(2 * math.pi * math.sqrt(500 * 9 / 16.8e6))


SLIPS = [
    ('E = "210 GPa"', 'E = "210 Gpa"'),
    ('P = "10 kN"', "P = 10 kN"),
    ('tags = ["small"]', 'tag = ["small"]'),
    ("A = 0.01", 'A = "10 cm^3"'),
    ('section = "s"', 'section = "t"'),
    (FIXED, 'A = ["ux", "uy", "zr"]'),
    ('{ node = "B", fy = "-P" }', '{ node = "X", fy = "-P" }'),
    ('{ node = "B", fy = "P" }', '{ node = "B", fyy = "P" }'),
    ('"uy(B)"', '"Mz(B)"'),
    ('"P*L"', '"P*LL"'),
    ('load_case = "up"', 'load_case = "upp"'),
    ('B = ["L", 0]', 'B = ["L", 0, 0, 0]'),
]


@pytest.mark.parametrize("seed", range(40))
def test_each_of_several_mistakes_is_told_once_with_its_line(seed):
    chosen = random.Random(seed).sample(SLIPS, 1 + seed % 7)
    text = edited(*(part for slip in chosen for part in slip))
    told = [int(re.search(r"\(line (\d+)\)$", line)[1]) for line in mistakes(text)]
    assert told == sorted(line_of(text, new) for _, new in chosen), mistakes(text)


def test_a_suggestion_that_is_followed_is_valid():
    rng, followed = random.Random(0), 0
    words = list(re.finditer("[A-Za-z_]+", CANTILEVER))
    for _ in range(500):
        word = rng.choice(words)
        at, letter = rng.randrange(len(word[0])), rng.choice(["", *"xyzmLE"])
        typo = word[0][:at] + letter + word[0][at + rng.randrange(2) :]
        text = CANTILEVER[: word.start()] + typo + CANTILEVER[word.end() :]
        before = mistakes(text)
        for line in before:
            if found := re.search(r"'(\w+)'; did you mean '(\w+)'.*line (\d+)", line):
                rows = text.split("\n")
                row = int(found[3]) - 1
                rows[row] = re.sub(rf"\b{found[1]}\b", found[2], rows[row])
                assert set(mistakes("\n".join(rows))) < set(before), line
                followed += 1
    assert followed > 100


@pytest.mark.parametrize(
    ("slip", "advice", "cure"),
    [
        (('"Mz(AB, 0)"', '"Mz(A)"'), r"write Mz\(AB, 0\) or RMz\(A\)", ('"Mz(AB, 0)"', '"RMz(A)"')),
        (
            ('Iz = "I"', 'Iz = "I", Iyz = 1'),
            "principal.*y_axis",
            ('"s" }', '"s", y_axis = [0, 1] }'),
        ),
        (
            ("A = 0.01", 'A = "rigid", density = 1'),
            "give mass",
            ("A = 0.01", 'A = "rigid", mass = 1'),
        ),
        (
            ("A = 0.01", 'A = 0.01, density = "150 pcf"'),
            r"divide it by \(9.81 m/s\^2\)",
            ("A = 0.01", 'A = 0.01, density = "150 pcf/(9.81 m/s^2)"'),
        ),
        (
            ('"s" }', '"s", type = "rope" }'),
            '"bar" for a pinned member.*or "cable"',
            ('"s" }', '"s", type = "bar" }'),
        ),
        (('"10 kN"', '"10 kM"'), "see docs/input.md", ('"10 kN"', '"10 k"')),
    ],
)
def test_advice_leads_somewhere(slip, advice, cure):
    (told,) = mistakes(edited(*slip))
    assert re.search(advice, told) and not mistakes(edited(*cure))


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        (('fy = "-P"', 'fy = "1.5*L"'), "load_cases.down[1].fy", "must be in N"),
        (
            ("A = 0.01", 'A = 0.01, mass = "1.0*P/L"'),
            "model.sections.s.mass",
            "weight where a mass",
        ),
        (('["L", 0]', '["L + 0.5", 0]'), "model.nodes.B", "bare number"),
        (('"P*L"', '"2*P*L^2"'), "checks[2].reference", "must be in N*m"),
        (('"Mz(AB, 0)"', '"Mz(AB, L/6)"'), "checks[2].quantity", "must be a pure number"),
        (('"3 m"', '"1 furlong"'), "parameters.L", "201.168 m"),
        (("A = [0, 0]", "A = [0, 0]\nZ = [5, 5]"), "model.nodes.Z", "remove it"),
        ((FIXED, ""), "model", "free = true"),
        (('"s" }', '"s", type = "bar" }'), "model.nodes.B", "large_displacement"),
        (
            (" m", "", " GPa", "e9", "^4", "", " kN", "e3", '"deflection"', '"d"\nunit = "mm"'),
            "checks[1].unit",
            "taken as SI",
        ),
    ],
)
def test_what_is_doubtful_is_read_with_one_warning(changes, key, words):
    (doubt,) = case_of(*changes).doubts
    assert doubt.key == key and words in doubt.message


def test_every_run_warns_as_validate_does():
    write_case('fy = "P"', 'fy = "1e4*L/3"')
    validated = spawn("validate", "tip.toml")
    assert validated.status == 0 and re.search(r"warning: tip.toml: .*fy.*line 30", validated.err)
    for _ in range(2):
        ran = spawn("run", "--solver", "fem", "--cases", "tip.toml")
        assert (ran.status, ran.err) == (0, validated.err)
    assert cli("audit", "--cases", "tip.toml", "--samples", "0").status == 1


def test_one_stray_byte_garbles_nothing_else():
    Path("a.toml").write_bytes(edited("Cantilever", "Console à é").encode() + b"# \xe9\n")
    case = refcases.read_case("a.toml")
    assert case.title.startswith("Console à é") and "byte 0xe9" in case.doubts[0].message


def test_the_mistakes_of_all_files_are_told():
    for name in "ab":
        write_case('"tip"', f'"{name}"', '"P*L"', '"Q"', name=f"cases/{name}.toml")
    for command in (["validate", "cases"], ["run", "--solver", "fem", "--cases", "cases"]):
        done = cli(*command)
        assert done.status == 2 and "a.toml" in done.err and "b.toml" in done.err


def test_lines_are_found_in_json_and_in_long_lists():
    text = json.dumps(tomllib.loads(CANTILEVER), indent=1)
    assert Lines(text).of("checks[2].quantity") == line_of(text, "Mz(AB")
    assert Lines(text).of("model.nodes.B[1]") == line_of(text, '"L",')
    text = 'a = """\n[x]\n"""\n[T]\nb.c = [\n { d = 1.5 }, # ]\n { "d" = [1, 2] },\n]\n'
    text += "[[k]]\n[[k]]\n[k.s]\nz = 1"
    assert [Lines(text).of(key) for key in ("t.b.c[2].d", "k[2].s.z", "k[1].no", "x")] == [
        7,
        12,
        9,
        0,
    ]


@pytest.mark.parametrize("solver", ["analytic", "fem", "energy"])
def test_mode_200_is_answered(solver):
    extra = check("load_factor(200)", "(399*pi/(2*L))^2*E*I/P", "push")
    path = write_case("up = [", 'push = [{ node = "B", fx = "-P" }]\nup = [', extra=extra)
    assert refcases.run(solver, cases=path).ok


@pytest.mark.parametrize(("solver", "option"), [("energy", "max_size"), ("analytic", "max_work")])
def test_a_model_too_large_is_declined_with_the_option_that_helps(solver, option):
    nodes = {str(i): (float(i), 0.0, 0.0) for i in range(121)}
    members = {str(i): refcases.Member(str(i), str(i + 1), "s") for i in range(120)}
    sections = {"s": refcases.Section(1.0, 1.0, 1.0)}
    model = refcases.Model(2, nodes, sections, members, {"0": ("ux", "uy", "rz")})
    tip = refcases.Probe("ux", node="120")
    problem = refcases.Problem(
        model, (refcases.NodeLoad("120", (1.0, 0.0, 0.0)),), "static", (tip,)
    )
    with pytest.raises(refcases.Unsupported, match=f"limit.*{solver}.{option}=") as raised:
        refcases.load_solver(solver, {option: 100}).solve(problem)
    advised = json.loads(re.search(r"=(\S+)", str(raised.value))[1])
    assert refcases.load_solver(solver, {option: advised}).solve(problem)[tip] == pytest.approx(120)
