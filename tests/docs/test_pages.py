"""The manual's links lead to headings, and what the README repeats is what its source says."""

import re

from support.cli import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile("```.*?```", re.DOTALL)


def anchors(text):
    """Those that GitHub makes of the headings, and those that are written out."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text), re.MULTILINE)
    made = (re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {*made, *re.findall(r'<a id="(.*?)"', text)}


def test_a_comment_in_an_example_is_no_heading():
    page = '## Other people\'s `code`\n```toml\n# checks[1]\n```\n<a id="old"></a>\n'
    assert anchors(page) == {"other-peoples-code", "old"}


def test_every_link_to_a_section_finds_it():
    texts = {page.resolve(): page.read_text("utf-8") for page in PAGES}
    known = {page: anchors(text) for page, text in texts.items()}
    broken = [
        (page.name, file, anchor)
        for page, text in texts.items()
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", FENCED.sub("", text))
        if anchor not in known[(page.parent / file).resolve() if file else page]
    ]
    assert broken == []


def test_every_page_that_the_product_names_exists():
    folders = [ROOT / name for name in ("refcases", "solvers", "tools")]
    files = (f for folder in folders for end in ("*.py", "*.toml") for f in folder.rglob(end))
    named = {page for f in files for page in re.findall(r"docs/[\w/-]+\.md", f.read_text("utf-8"))}
    assert "docs/case-format.md" in named
    assert [page for page in sorted(named) if not (ROOT / page).exists()] == []


def test_the_readme_repeats_the_librarys_count_of_mutants():
    library = (ROOT / "docs/library.md").read_text("utf-8")
    drawn = re.search(r"\| Of (\d+) mutants", library)[1]
    caught, silent = re.findall(r"^\| (?:Caught|Silent):.* (\d+) \|$", library, re.MULTILINE)
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert re.search(rf"catches {caught} of {drawn} .*?; {silent} of the others", readme)
