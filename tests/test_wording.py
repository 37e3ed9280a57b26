"""Every English template has its German. `python -m tests.test_wording FOLDER…` lists what is missing."""

import ast
import copy
import json
import pickle
import re
import sys
from string import Formatter

import pytest

import railslack as rs
from railslack.engine.diagnostics import counted, some
from railslack.engine.text import Text
from railslack.reports import words
from railslack.wording import german, has_words, in_german, untranslated
from tests.results import KINDS, result
from tests.support import ROOT

# The terminal speaks English only.
SOURCES = [path for path in sorted((ROOT / "railslack").rglob("*.py")) if path.parent.name != "cli"]
SENTENCE = re.compile(r"(?s)\s*[A-Z`{'].* .*[a-z}')`%\d][.?]\s*|[A-Z][a-z]+ [a-z ]+\.")
FOR_PROGRAMMERS = ("TypeError", "KeyError", "AttributeError", "NotImplementedError", "Field", "FastAPI")


def texts_in(path):
    """Yield each template or sentence with its line, and whether it is an f-string, which cannot be looked up."""

    def visit(node):
        name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        if name in FOR_PROGRAMMERS or name.endswith("logger.info") or "getLogger" in name:
            return
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return  # a docstring
        rest = list(ast.iter_child_nodes(node))
        if name in ("Text", "w") and node.args:
            for choice in (
                (node.args[0].body, node.args[0].orelse) if isinstance(node.args[0], ast.IfExp) else node.args[:1]
            ):
                if isinstance(choice, ast.Constant) and (name == "w" or has_words(choice.value)):
                    yield choice.value, node.lineno, False
            rest = node.keywords
        elif name == "counted" and isinstance(node.args[1], ast.Constant):
            yield from ((f"{{count:,}} {node.args[1].value}{end}", node.lineno, False) for end in ("", "s"))
        elif isinstance(node, ast.JoinedStr):
            shape = "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
            if SENTENCE.fullmatch(shape) and has_words(re.sub(r"\{\}|[{}]", "", shape)):
                yield shape, node.lineno, True
            rest = [part for part in node.values if not isinstance(part, ast.Constant)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and SENTENCE.fullmatch(node.value):
            yield node.value, node.lineno, False
        for child in rest:
            yield from visit(child)

    return visit(ast.parse(path.read_text(encoding="utf-8")))


def gaps(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_every_sentence_is_a_template_with_a_translation():
    found = [(path.name, *text) for path in SOURCES for text in texts_in(path)]

    assert [(name, line) for name, _, line, is_formatted in found if is_formatted] == []
    assert {text for _, text, _, _ in found} - set(german()["texts"]) == set()


def test_a_translation_has_the_gaps_of_its_template():
    assert [text for text, own in german()["texts"].items() if gaps(text) != gaps(own)] == []


def test_a_text_is_its_english_sentence_and_keeps_its_facts():
    text = Text("{first} and {count:,} more", first=some(["Add it.", counted(2, "train")]), count=1200)

    assert (text, json.dumps(text)) == ("Add it., 2 trains and 1,200 more", '"Add it., 2 trains and 1,200 more"')
    for same in (text, pickle.loads(pickle.dumps(text)), copy.deepcopy(text)):
        assert in_german(same) == "Add it., 2 Züge und 1.200 weitere"  # a name is never translated


@pytest.mark.parametrize("text", ["Not in the catalogue.", Text("{what}", what=Text("Not in the catalogue."))])
def test_what_the_catalogue_lacks_is_found_and_stays_english(text):
    assert (list(untranslated(text)), in_german(text)) == (["Not in the catalogue."], "Not in the catalogue.")


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_in_a_german_report_or_workbook_stays_english(kind, tmp_path, monkeypatch):
    # Fragments, and the page's own headings, are beyond the search in the source.
    asked = []
    monkeypatch.setattr(words, "in_german", lambda text: asked.append(text) or in_german(text))

    rs.write_report(result(kind), tmp_path / "r.html", lang="de")
    rs.write_table(result(kind), tmp_path / "t.xlsx", lang="de")

    assert {d.cause for d in result(kind).diagnostics} <= set(asked)
    assert {template for text in asked for template in untranslated(text)} == set()


if __name__ == "__main__":
    for source in (path for path in SOURCES if any(part in str(path) for part in sys.argv[1:] or [""])):
        for text, line, is_formatted in texts_in(source):
            if is_formatted or text not in german()["texts"]:
                print(f"{source.relative_to(ROOT)}:{line}", "f-string" if is_formatted else "missing", json.dumps(text))
