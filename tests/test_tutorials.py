"""The tutorials, followed as a reader would."""

import re
import zipfile

import pytest

import railslack as rs
from docs.scripts.examples import write_examples
from docs.scripts.steps import DOCS, run, steps_on
from tests.support import cli, cli_json

# A figure, unless it is part of a time, a date or a name.
FIGURE = re.compile(r"(?<![\w:.-])([-+]?\d+(?:\.\d+)?)(?![\w:-]|\.\d)")


def agrees(shown, printed, is_searched):
    decimals = len(shown.partition(".")[2])
    if is_searched and 0 < abs(float(shown)) < 1000:  # larger ones are train numbers
        allowed = max(0.1 * abs(float(shown)), 1.5 * 10**-decimals)
    else:
        allowed = 1.5 * 10**-decimals if decimals else 0
    return abs(float(shown) - float(printed)) <= allowed


def plain(text):
    text = re.sub(
        r"(?<![\d.])(\d+) h(?: (\d+) min)?\b", lambda time: f"{int(time[1]) + int(time[2] or 0) / 60:.1f} h", text
    )
    return " ".join(re.sub("─+", "─", text).split())


def shows(shown, printed, is_searched=False):
    """Whether the words are the same, wherever lines break, and the figures agree."""
    shown, printed = plain(re.sub("(?m)^…$", "\0", shown)), plain(printed)
    parts = FIGURE.split(shown)
    pattern = r"([-+]?\d+(?:\.\d+)?)".join(re.sub(r"(\\ )?\0(\\ )?", ".*?", re.escape(words)) for words in parts[::2])
    found = re.fullmatch(pattern, printed)
    return bool(found) and all(agrees(*pair, is_searched) for pair in zip(parts[1::2], found.groups(), strict=True))


@pytest.mark.parametrize("name", ["crew-plan", "weekend-closure", "rostering-tool"])
def test_a_tutorial_prints_what_its_page_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps, names = steps_on(DOCS / "tutorials" / f"{name}.md"), {}

    assert len(steps) > 5
    for step in steps:
        printed = run(step, names)
        assert shows(step.shown, printed, step.is_searched), f"{step.code}\n{printed}"


@pytest.mark.parametrize(
    ("printed", "as_computed", "as_searched"),
    [
        ("4009 loses\n24.4 s. More. Done.", True, True),
        ("4009 loses 25.3 s. Done.", False, True),
        ("4009 loses 30.0 s. Done.", False, False),
        ("4010 loses 24.3 s. Done.", False, False),
        ("4009 gains 24.3 s. Done.", False, False),
        ("4009 loses 24.3 s. Done. A warning.", False, False),
    ],
)
def test_an_outdated_page_is_noticed(printed, as_computed, as_searched):
    shown = "4009 loses 24.3 s.\n…\nDone.\n"

    assert (shows(shown, printed), shows(shown, printed, True)) == (as_computed, as_searched)


def contents(path):
    if path.suffix != ".xlsx":
        return path.read_text(encoding="utf-8")
    with zipfile.ZipFile(path) as book:
        cells = [book.read(name) for name in sorted(book.namelist()) if re.search("sheets/|Strings", name)]
    return re.findall(rb'<c r="(\w+)"|<[vt]>([^<]*)', b"".join(cells))


def test_the_packaged_files_are_what_their_script_makes(tmp_path):
    write_examples(tmp_path)
    made = sorted(tmp_path.glob("*/*"))

    assert len(made) == 4
    assert [path for path in made if contents(path) != contents(rs.demo_folder(path.parent.name) / path.name)] == []


def test_a_tutorials_files_are_handed_over_and_never_replace_an_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    assert "weekend/buses.toml" in cli_json("demo", "weekend")["files"]
    (tmp_path / "weekend/buses.toml").write_text("mine")
    assert cli_json("demo", "weekend", status=1)["diagnostics"][0]["code"] == "unwritable-file"
    assert (tmp_path / "weekend/buses.toml").read_text() == "mine"
    assert "no report" in cli("demo", "workbooks", "--report", "r.html", status=2).output
