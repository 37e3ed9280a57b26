"""Whatever is done to a file, a reader answers with a result or with diagnostics."""

import gzip
import os
import random
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
import xlsxwriter

import railslack as rs
from tests.support import DEMO, FIXTURES, ROOT, codes, demo_plan, refusal, write

ROUNDS = int(os.environ.get("RAILSLACK_DAMAGE_ROUNDS", "60"))
VALUES = [
    b"",
    b"0",
    b"-1",
    b"1e99",
    b"nan",
    b"99999999999999999999",
    b"x",
    b"25:61",
    b"9999-12-31",
    b"0001-01-01",
    b"\xff\x00",
    b'"',
    b"999:00",
    b"true",
    b"0.5",
]
TOKEN = re.compile(rb"[\w:.+-]+")
CAPACITY = FIXTURES / "capacity"
LAYOUTS = FIXTURES / "layouts"
PLANS = ("gtfs", "lintim", "netzgrafik.json", "own", "tables", "vdv")
WORKS = rs.demo_folder("works")


def damaged(content, rng):
    tokens = list(TOKEN.finditer(content))
    first, second = sorted(rng.sample(tokens, 2), key=re.Match.start)
    lines = content.split(b"\n")
    line = rng.randrange(len(lines))
    before, between, after = content[: first.start()], content[first.end() : second.start()], content[second.end() :]
    return rng.choice(
        [
            content[: rng.randrange(len(content))],
            before + second[0] + between + first[0] + after,
            before + second[0] + between + second[0] + after,
            *[before + rng.choice(VALUES) + content[first.end() :]] * 4,
            b"\n".join(lines[:line] + lines[line + 1 :]),
            b"\n".join(lines[: line + 1] + lines[line:]),
        ]
    )


def analyse(path, **others):
    plan = rs.read_plan(path, **others)
    if rs.check(plan).ok:
        rs.forecast(plan, method="simulation", samples=2)
        rs.stability(plan)


READERS = {
    **{path: analyse for path in FIXTURES.iterdir() if path.name in PLANS},
    **dict.fromkeys(LAYOUTS.glob("[!r]*.csv"), analyse),
    LAYOUTS / "roster.csv": lambda path: analyse(LAYOUTS / "wide.csv", crew=path),
    **{path: analyse for name in ("railml", "netex") for path in (FIXTURES / name).glob("*.xml")},
    **{path: lambda path: rs.fit(rs.read_records(path), samples=2) for path in (FIXTURES / "records").iterdir()},
    CAPACITY / "line.toml": lambda path: rs.line_capacity(rs.read_line(path)),
    CAPACITY / "station.toml": lambda path: rs.station_capacity(rs.read_station(path)),
    CAPACITY / "trains.csv": lambda path: rs.station_capacity(
        rs.read_station(path, rs.StationLayout(waiting_places=3))
    ),
    CAPACITY / "layout.toml": lambda path: rs.read_station(CAPACITY / "trains.csv", rs.read_layout(path)),
    DEMO / "delays.toml": lambda path: rs.forecast(rs.read_plan(FIXTURES / "own"), rs.read_delays(path)),
    WORKS / "short-turn.toml": lambda path: rs.replacement(
        rs.read_plan(WORKS), [rs.read_measures(path)], method="simulation", samples=2
    ),
}


@pytest.mark.parametrize("original", sorted(READERS), ids=lambda path: path.name)
def test_damage_never_gives_a_traceback(original, tmp_path):
    copy = shutil.copytree(original, tmp_path / "copy") if original.is_dir() else tmp_path / original.name
    files = sorted(original.iterdir()) if original.is_dir() else [original]
    refused = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        file = rng.choice(files)
        target = copy / file.name if original.is_dir() else copy
        target.write_bytes(damaged(file.read_bytes(), rng))
        try:
            READERS[original](copy)
        except rs.InputError as failure:
            refused += 1
            assert all(d.cause and d.fix for d in failure.diagnostics), seed
        target.write_bytes(file.read_bytes())
    assert refused


@pytest.mark.parametrize("form", ["xlsx", "zip", "gz"])
def test_damaged_containers(form, tmp_path):
    if form == "xlsx":
        (path,) = rs.write_plan(rs.read_plan(FIXTURES / "own"), tmp_path / "plan.xlsx", form)
    elif form == "zip":
        path = tmp_path / shutil.make_archive(tmp_path / "plan", "zip", FIXTURES / "own")
    else:
        (path := tmp_path / "plan.gz").write_bytes(gzip.compress((FIXTURES / "own/timetable.xml").read_bytes()))
    whole = path.read_bytes()
    assert rs.check(rs.read_plan(path)).trains == 3
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + (b"" if seed % 4 == 0 else bytes([rng.randrange(256)]) + whole[at + 1 :]))
        with suppress(rs.InputError):
            rs.check(rs.read_plan(path))


def oversized(folder):
    laughs = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
    secret = write(folder, "secret.txt", "do not read")
    yield write(folder, "laughs.xml", f'<!DOCTYPE t [<!ENTITY e0 "ha">{laughs}]><timetable version="&e9;"/>')
    yield write(
        folder, "external.xml", f'<!DOCTYPE t [<!ENTITY x SYSTEM "{secret.as_uri()}">]><timetable>&x;</timetable>'
    )
    yield write(folder, "deep.xml", "<timetable>" + "<a>" * 100_000)
    yield write(folder, "deep.json", '{"a":' * 100_000)
    with (
        gzip.open(folder / "bomb.gz", "wb") as file,
        zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        file.write(b"<timetable>" + b" " * (40 << 20))
        archive.writestr("timetable.xml", b" " * (40 << 20))
    with xlsxwriter.Workbook(folder / "corner.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "train")
        sheet.write(1_048_575, 16_383, "far")
    yield from (folder / name for name in ("bomb.gz", "bomb.zip", "corner.xlsx"))
    yield write(
        folder,
        "period.xml",
        '<timetable period="1">'
        + "".join(
            f'<train number="{n}"><stop station="A" departure="0:00"/><stop station="B" arrival="0:05"/></train>'
            for n in range(99)
        )
        + "</timetable>",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_refusals_fit_under_a_cap_on_memory_and_time(tmp_path):
    code = """
import resource, sys, railslack as rs
resource.setrlimit(resource.RLIMIT_DATA, (1536 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60,) * 2)
for path in sys.argv[1:]:
    try:
        rs.forecast(rs.read_plan(path))
    except rs.InputError as failure:
        print(failure.diagnostics[0].code, "do not read" in str(failure))
"""
    run = subprocess.run(
        [sys.executable, "-c", code, *oversized(tmp_path)],
        capture_output=True,
        text=True,
        cwd=ROOT,
        timeout=120,
        check=True,
    )

    found = [line.split() for line in run.stdout.splitlines()]
    assert [code for code, _ in found[1:]] == ["xml-entities", "broken-xml", "broken-json", *["too-large"] * 4]
    assert found[0][0] in ("xml-entities", "broken-xml")
    assert {leaked for _, leaked in found} == {"False"}


@pytest.mark.parametrize(
    ("name", "value"), [("file_bytes", 1000), ("events", 1000), ("grid_points", 100), ("samples", 100), ("nesting", 2)]
)
def test_limits_can_be_set(name, value, monkeypatch):
    with rs.limits(**{name: value}):
        assert "too-large" in codes(refusal(lambda: rs.forecast(demo_plan())))
    monkeypatch.setenv(f"RAILSLACK_MAX_{name.upper()}", str(value))
    assert f"RAILSLACK_MAX_{name.upper()}" in str(refusal(lambda: rs.forecast(demo_plan())))


@pytest.mark.parametrize(("folder", "stray"), [(FIXTURES / "netex/valley", "report.html"), (DEMO, "half-saved.xml")])
def test_a_stray_file_does_not_spoil_a_folder(tmp_path, folder, stray):
    shutil.copytree(folder, tmp_path / "plan")
    (tmp_path / "plan" / stray).write_text("<!doctype html><p>", encoding="utf-8")

    assert rs.read_plan(tmp_path / "plan").timetable.numbers == rs.read_plan(folder).timetable.numbers
