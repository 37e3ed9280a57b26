"""Plants one-line faults in a random sample of the engine's lines, and counts how many the tests catch.

python -m benchmarks.mutation [FAULTS] [SEED]

Each fault gets a copy of the project. One that changes no result counts as missed all the same.
"""

import ast
import copy
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
# The tests likeliest to notice come first, since a run stops at the first failure.
FIRST_TESTS = {
    "plan": "plan_rules check study stability",
    "graph": "delay_rules reference_cases check study stability",
    "propagation": "reference_cases passes propagation dependence",
    "maxplus": "cycle_ratio stability",
    "whatif": "study whatif",
}
OTHER_TESTS = "compare replacement periodic_formats own_xml tables railml gtfs"
# An endless loop is ended by its processor time, so that a busy machine does not pass for a test that bites.
LIMITED_PYTEST = "import pytest, resource as r; r.setrlimit(r.RLIMIT_CPU, (600, 600)); raise SystemExit(pytest.main())"
SWAPS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_OPPOSITES = {"min": "max", "minimum": "maximum", "any": "all", "source": "target", "arrival": "departure"}
OPPOSITES = _OPPOSITES | {second: first for first, second in _OPPOSITES.items()}


class Fault(NamedTuple):
    path: Path
    line: int
    was: str
    becomes: str
    source: bytes


def spoilt(node: ast.AST) -> ast.AST | None:
    new = copy.copy(node)
    if isinstance(new, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(new.op) in SWAPS:
        new.op = SWAPS[type(new.op)]()
    elif isinstance(new, ast.Compare):
        new.ops = [SWAPS[type(new.ops[0])](), *new.ops[1:]]
    elif isinstance(new, ast.UnaryOp):
        return new.operand
    elif isinstance(new, ast.Constant) and isinstance(new.value, int) and new.value in (0, 1, 2):
        new.value = not new.value if isinstance(new.value, bool) else new.value + 1
    elif isinstance(new, ast.Name) and new.id in ("min", "max", "any", "all"):
        new.id = OPPOSITES[new.id]
    elif isinstance(new, ast.Attribute) and new.attr in OPPOSITES:
        new.attr = OPPOSITES[new.attr]
    elif isinstance(new, ast.Expr) and isinstance(new.value, ast.Call):
        return ast.Pass()
    else:
        return None
    return new


def faults_in(path: Path) -> Iterator[Fault]:
    """Only what functions do is spoilt, and not their signatures or annotations."""
    lines = path.read_bytes().splitlines(keepends=True)
    functions = [node for node in ast.walk(ast.parse(b"".join(lines))) if isinstance(node, ast.FunctionDef)]
    nodes = dict.fromkeys(node for function in functions for statement in function.body for node in ast.walk(statement))
    notes = [own for node in nodes for name in ("annotation", "returns") if (own := getattr(node, name, None))]
    skipped = {node for note in notes for node in ast.walk(note)}
    for node in nodes:
        is_one_line = isinstance(node, ast.expr | ast.stmt) and node.lineno == node.end_lineno
        if is_one_line and node not in skipped and (new := spoilt(node)):
            row, text = node.lineno - 1, ast.unparse(new) if isinstance(node, ast.stmt) else f"({ast.unparse(new)})"
            line = lines[row][: node.col_offset] + text.encode() + lines[row][node.end_col_offset :]
            source = b"".join([*lines[:row], line, *lines[row + 1 :]])
            yield Fault(path.relative_to(ROOT), node.lineno, lines[row].decode().strip(), line.decode().strip(), source)


def tests_pass(folder: Path, first: str = "") -> bool:
    names = dict.fromkeys(" ".join([first, *FIRST_TESTS.values(), OTHER_TESTS]).split())
    command = [sys.executable, "-c", LIMITED_PYTEST, "-xq", *(f"tests/test_{name}.py" for name in names)]
    # Outside data is left out, so that the result is the same on every machine.
    environment = os.environ | {"RAILSLACK_DATA": str(folder / "none"), "PYTHONPATH": str(folder)}
    return not subprocess.run(command, cwd=folder, env=environment, capture_output=True).returncode


def forget_callers(folder: Path, path: Path) -> None:
    """Kernels keep their callees' machine code, and their cache only watches their own file."""
    for caller in (folder / "railslack").rglob("*.py"):
        text = caller.read_text(encoding="utf-8")
        if "@kernel" in text and any(path.stem in line for line in text.splitlines() if line.startswith("from ")):
            cached = list((caller.parent / "__pycache__").glob(f"{caller.stem}.*.nbi"))
            for file in cached:
                file.unlink()
            if cached:
                forget_callers(folder, caller)


def is_caught(fault: Fault, sound: Path) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(sound, Path(name) / "project")
        (folder / fault.path).write_bytes(fault.source)
        if b"engine.compiled import" in fault.source:
            forget_callers(folder, fault.path)
        caught = not tests_pass(folder, FIRST_TESTS[fault.path.parent.name])
    print(f"{'caught' if caught else 'MISSED'} {fault.path}:{fault.line}", flush=True)
    if not caught:
        print(f"    - {fault.was}\n    + {fault.becomes}", flush=True)
    return caught


def main(count: int = 100, seed: int = 0) -> None:
    paths = [path for name in FIRST_TESTS for path in sorted((ROOT / "railslack" / "engine" / name).glob("*.py"))]
    possible = [fault for path in paths for fault in faults_in(path)]
    faults = random.Random(seed).sample(possible, count)
    with tempfile.TemporaryDirectory() as name:
        sound = shutil.copytree(ROOT, Path(name) / "project", ignore=shutil.ignore_patterns(".*"))
        if not tests_pass(sound):  # which also compiles the kernels
            sys.exit("The tests fail without any fault.")
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            caught = sum(pool.map(lambda fault: is_caught(fault, sound), faults))
    print(f"{caught} of {count} faults caught ({caught / count:.0%}), drawn from {len(possible):,} with seed {seed}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
