"""The inspect command."""

from typing import TYPE_CHECKING, Annotated

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.engine.diagnostics import counted, some

if TYPE_CHECKING:
    from railslack.cli.terminal import Terminal
    from railslack.io.inspection import Inspection


def inspect(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Workbooks, or files of any known format.")],
    draft: Annotated[str | None, o.file_option("Write a mapping to correct and pass as --columns.")] = None,
    columns: o.ColumnsFile = None,
    encoding: o.Encoding = None,
    as_json: o.AsJson = False,
) -> None:
    """Show how each sheet is understood, and which rows are used."""
    with c.reporting(as_json):
        result = rs.inspect(files, columns=columns, encoding=encoding, draft=draft)
        c.show(result, o.Output(as_json), lambda terminal, own: _print(terminal, own, draft))


def _print(terminal: "Terminal", result: "Inspection", draft: str | None) -> None:
    for index, file in enumerate(result.files):
        counts = {"train": file.trains, "circulation": file.circulations, "shift": file.shifts}
        holds = ", ".join(counted(count, noun) for noun, count in counts.items() if count) or "nothing that can be read"
        if index:
            terminal.say()
        terminal.verdict(f"{file.file} is {file.format} with {holds}.")
        for sheet in (sheet for sheet in result.sheets if sheet.file == file.file):
            terminal.say()
            if sheet.layout is None:
                terminal.say(f"{sheet.name}: {'left out' if sheet.rows else 'empty'}", "bold")
                continue
            terminal.say(f"{sheet.name}: {sheet.role}, {sheet.layout}", "bold")
            rows = f"{sheet.rows_used:,} of {counted(sheet.rows, 'row')} used."
            rows += f" Header: {some(sheet.header_rows) or 'none'}."
            for reason, spans in sheet.left_out.items():
                lines = some((str(first) if first == last else f"{first}–{last}" for first, last in spans), 30)
                rows += f" Left out as {reason}: {lines}."
            terminal.say(rows, indent="  ")
            terminal.say("; ".join(f"{letter} {meaning}" for letter, meaning in sheet.columns.items()), indent="  ")
    terminal.diagnostics(result.diagnostics, every=True)
    if draft:
        terminal.say()
        terminal.say(f"The mapping is in {draft}. Correct it, and give it with --columns.")
