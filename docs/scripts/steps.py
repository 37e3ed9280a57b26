"""Reads the steps of a tutorial from its page, and runs them in the current folder."""

import io
import os
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

from typer.testing import CliRunner

from railslack.cli.main import app

DOCS = Path(__file__).resolve().parent.parent
_STEP = re.compile(r"```(sh|python)\n(.*?)```(?:\n\n(<!-- searched -->\n)?```text\n(.*?)```)?", re.DOTALL)


class Step(NamedTuple):
    language: str
    code: str
    is_searched: bool  # another machine may find another plan that is about as good
    shown: str


def steps_on(page: Path) -> list[Step]:
    found = _STEP.findall(page.read_text(encoding="utf-8"))
    return [Step(language, code, bool(searched), shown) for language, code, searched, shown in found]


def run(step: Step, names: dict[str, Any]) -> str:
    """Return what the step prints. Python blocks share their variables through `names`."""
    if step.language == "python":
        with redirect_stdout(io.StringIO()) as printed:
            exec(step.code, names)
        return printed.getvalue()
    return "".join(_run_command(line) for line in step.code.replace("\\\n", "").splitlines())


def _run_command(line: str) -> str:
    match shlex.split(line, comments=True):
        case ["cd", folder]:
            os.chdir(folder)
            return ""
        case ["cat", file]:
            return Path(file).read_text(encoding="utf-8-sig")
        case ["railslack", *arguments]:
            result = CliRunner().invoke(app, arguments, catch_exceptions=False)
            if result.exit_code == 0:
                return result.stdout
            raise RuntimeError(f"{line}\n{result.output}")
    raise ValueError(f"A tutorial cannot run this: {line}")
