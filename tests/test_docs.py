import re
import shlex
import shutil

import pytest

import railslack as rs
from tests.support import ROOT, cli, workbook

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def links_on(page):
    return re.findall(r"\]\((?!http)([^)#]+)", text_of(page))


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.name)
def test_examples_print_what_the_page_shows(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code, shown in EXAMPLE.findall(text_of(page)):
        exec(code, names)
        assert capsys.readouterr().out == shown


def commands_on(page, block):
    lines = re.findall(r"```sh\n(.*?)```", text_of(ROOT / "docs" / page), re.DOTALL)[block].splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("railslack ")]


def test_the_commands_on_demo_files_run_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Choose short turn" in [cli(*command) for command in commands_on("works.md", 0)][-1].stdout

    cli("demo", "--copy", "demo")
    monkeypatch.chdir("demo")
    assert "crew.xml runs best" in [cli(*command) for command in commands_on("crew-plans.md", 0)][-1].stdout


def test_the_commands_on_workbooks_run_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "fixtures/layouts", tmp_path / "layouts"))

    assert "6 vehicle, 7 crew" in [cli(*command) for command in commands_on("workbooks.md", 0)][-1].stdout


def test_each_layout_that_the_manual_shows_is_read_as_that(tmp_path):
    tables = re.findall(
        r"(?<=\n\n)((?:\|.*\n)+)", text_of(ROOT / "docs/workbooks.md") + text_of(ROOT / "docs/tables.md")
    )
    shown = [
        re.sub(r"(?m)^\| ---.*\n|^\||\|$", "", table) for table in tables if re.search(r"\| (\d:\d\d|15) \|", table)
    ]

    assert [rs.inspect(workbook(tmp_path / "t.xlsx", a=text)).sheets[0].layout for text in shown] == [
        *("stations-as-columns", "trains-as-columns", "row-per-trip", "row-per-duty", "trip-chart"),
        *("row-per-stop", "row-per-leg"),
    ]


def test_the_manual_lists_exactly_the_codes_in_use():
    source = "".join(map(text_of, (ROOT / "railslack").rglob("*.py")))
    listed = set(re.findall(r"^\| `([a-z-]+)`", text_of(ROOT / "docs/diagnostics.md"), re.MULTILINE))

    assert set(re.findall(r'\b(?:error|warning|info|failure)[(,]\s*"([a-z-]+)"', source)) - listed == set()
    assert {code for code in listed if f'"{code}"' not in source} == set()


def test_every_public_name_exists_and_is_in_the_reference():
    listed = re.findall(r"^::: railslack\.(\w+)$", text_of(ROOT / "docs/api.md"), re.MULTILINE)

    assert sorted(listed) == rs.__all__
    assert [name for name in listed if not getattr(rs, name).__doc__] == []


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md"])
def test_the_contents_name_every_page(contents):
    linked = {(ROOT / contents).parent / link for link in links_on(ROOT / contents)}

    assert {*PAGES, *TUTORIALS} - linked - {ROOT / "README.md", ROOT / contents} == set()


def test_links_between_pages_lead_somewhere():
    links = [(page, link) for page in PAGES + TUTORIALS for link in links_on(page)]

    assert [link for page, link in links if not (page.parent / link).exists()] == []
