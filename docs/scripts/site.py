"""Fits the pages and docstrings, which are written to be read as they are, to the site."""

import ast
import re
import textwrap
from pathlib import Path
from typing import Any

import griffe
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
# A link from a page to a file of the repository, such as an example among the fixtures.
_OUTWARD = re.compile(r"\]\(\.\./((?:fixtures|railslack)/[^)]+)\)")
_SEVERAL_NAMES = re.compile(r"^ +\w+(?:, \w+)+:", re.MULTILINE)
_EXAMPLE = re.compile(r"(?:^Example:\n)?^( *>>> .*)", re.MULTILINE | re.DOTALL)


def on_files(files: Files, config: Any) -> Files:
    linked = {path for page in files.documentation_pages() for path in _OUTWARD.findall(page.content_string)}
    for path in sorted(linked):
        files.append(File.generated(config, f"files/{path}", content=(ROOT / path).read_bytes()))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _OUTWARD.sub(r"](files/\1)", markdown)


class Docstrings(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        """Set the closing example as code, and keep "arrival, departure:" from being read as a name and its type."""
        if obj.docstring:
            text = _SEVERAL_NAMES.sub(lambda found: found[0].replace(", ", ",\N{NO-BREAK SPACE}"), obj.docstring.value)
            obj.docstring.value = _EXAMPLE.sub(lambda found: f"```pycon\n{textwrap.dedent(found[1])}\n```", text)

    def on_attribute_instance(self, *, node: Any, attr: griffe.Attribute, agent: Any, **_: Any) -> None:
        """A field is explained by the comment that ends its line."""
        if isinstance(node, ast.AnnAssign) and not attr.docstring:
            comment = agent.code.splitlines()[node.end_lineno - 1].partition("  # ")[2]
            if comment and not comment.startswith(("type:", "noqa")):
                attr.docstring = griffe.Docstring(comment, parent=attr)
