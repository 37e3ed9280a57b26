import shutil

import pytest

import railslack as rs
from tests.support import FIXTURES, codes, outside, refusal, routes, said

EXPORT = FIXTURES / "vdv"


def edited(tmp_path, name, old, new):
    folder = shutil.copytree(EXPORT, tmp_path / "export")
    content = (folder / name).read_bytes()
    assert old.encode() in content
    (folder / name).write_bytes(content.replace(old.encode(), new.encode()))
    return folder


def test_times_come_from_running_times_and_dwells_and_blocks_from_the_trips():
    plan = rs.read_plan(EXPORT, date="2026-03-02")

    assert routes(plan) == {
        "902": "Celle 08:30, Brück 08:38 08:41, Aue 08:51",  # with its own dwell
        "901": "Aue 08:00, Brück 08:10 08:11, Celle 08:19",
        "3": "Werk 07:50, Aue 07:55",
    }
    assert [leg.train for leg in plan.circulations[0].items] == ["3", "901", "902"]
    assert (plan.timetable.lines[0], plan.timetable.categories[2], codes(plan)) == ("S9", "empty", [])
    assert routes(rs.read_plan(EXPORT, date="2026-03-07")) == {"901": "Aue 24:10, Brück 24:19, Celle 24:26"}


def test_file_names_do_not_matter_and_all_tables_may_share_a_file(tmp_path):
    for index, path in enumerate(EXPORT.iterdir()):
        shutil.copy(path, tmp_path / f"i{index}.TXT")
    expected = routes(rs.read_plan(EXPORT))

    assert routes(rs.read_plan(tmp_path)) == expected
    (tmp_path / "all").write_bytes(b"".join(path.read_bytes() for path in EXPORT.iterdir()))
    assert routes(rs.read_plan(tmp_path / "all")) == expected


def test_a_later_version_takes_over_from_its_date(tmp_path):
    for path in EXPORT.iterdir():
        lines = path.read_bytes().splitlines()
        later = [line.replace(b"rec; 1;", b"rec; 2;").replace(b"28800", b"28860") for line in lines[4:-2]]
        (tmp_path / path.name).write_bytes(b"\n".join([*lines[:-2], *later, b"end;"]))
    (tmp_path / "v.x10").write_text(
        "tbl; BASIS_VER_GUELTIGKEIT\natr; VER_GUELTIGKEIT; BASIS_VERSION\nrec; 20260301; 1\nrec; 20260303; 2\nend; 2"
    )

    assert [routes(rs.read_plan(tmp_path, date=f"2026-03-0{day}"))["901"][:9] for day in (2, 3)] == [
        "Aue 08:00",
        "Aue 08:01",
    ]


def test_a_trip_without_a_running_time_is_left_out(tmp_path):
    plan = rs.read_plan(edited(tmp_path, "sel_fzt_feld.x10", "1; 30; 20; 1; 480", "1; 30; 99; 1; 480"))

    assert (list(routes(plan)), "902 (SEL_FZT_FELD" in said(plan, "train-left-out")) == (["901", "3"], True)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("FRT_START", "START", "missing-column"),
        ("tbl; REC_FRT", "tbl; X", "missing-file"),
        ("; 7; 902", "", "broken-table"),
    ],
)
def test_a_broken_export_is_refused(tmp_path, old, new, code):
    assert codes(refusal(rs.read_plan, edited(tmp_path, "rec_frt.x10", old, new)))[0] == code


@pytest.mark.parametrize(("start", "reason"), [("soon", "'soon' is no whole number"), ("NULL", "no FRT_START")])
def test_a_trip_with_a_bad_value_is_left_out(tmp_path, start, reason):
    plan = rs.read_plan(edited(tmp_path, "rec_frt.x10", "30600", start), date="2026-03-02")

    assert (list(routes(plan)), reason in said(plan, "train-left-out")) == (["901", "3"], True)


def with_tables(tmp_path, **tables):
    """Each table is its columns and its rows, all in version 1."""
    for name, (columns, *rows) in tables.items():
        lines = [f"tbl; {name}", f"atr; BASIS_VERSION; {columns}", *(f"rec; 1; {row}" for row in rows), "end;"]
        (tmp_path / f"{name}.x10").write_text("\n".join(lines))
    return tmp_path


JUNCTION = {
    "FIRMENKALENDER": ("BETRIEBSTAG; TAGESART_NR", "20260302; 1"),
    "REC_ORT": ("ONR_TYP_NR; ORT_NR; ORT_NAME; ORT_REF_ORT", "1; 1; Aue; 10", "1; 2; Berg; 20", "1; 3; Celle; 30"),
    "LID_VERLAUF": (
        "LI_NR; STR_LI_VAR; LI_LFD_NR; ONR_TYP_NR; ORT_NR",
        *("1; a; 1; 1; 1", "1; a; 2; 1; 2", "2; a; 1; 1; 2", "2; a; 2; 1; 3"),
    ),
    "SEL_FZT_FELD": ("FGR_NR; ONR_TYP_NR; ORT_NR; SEL_ZIEL_TYP; SEL_ZIEL; SEL_FZT", "1; 1; 1; 1; 2; 600"),
    "UEB_FZT": ("FGR_NR; ONR_TYP_NR; ORT_NR; UEB_ZIEL_TYP; UEB_ZIEL; UEB_FAHRZEIT", "1; 1; 2; 1; 3; 300"),
    "REC_FRT": (
        "FRT_FID; FRT_START; LI_NR; STR_LI_VAR; TAGESART_NR; FGR_NR",
        *("1; 28800; 1; a; 1; 1", "2; 29460; 2; a; 1; 1", "3; 29700; 2; a; 1; 1", "4; 36000; 1; a; 1; 1"),
    ),
}


def test_a_protected_connection_holds_the_first_trip_that_can_be_reached(tmp_path):
    places = ("EINAN_NR; ZUB_LI_NR; ZUB_ORT_REF_ORT; ABB_LI_NR; ABB_ORT_REF_ORT", "7; 1; 20; 2; 20", "8; 1; 20; 9; 20")
    spans = (
        "EINAN_NR; TAGESART_NR; UMS_BEGINN; UMS_ENDE; UMS_MIN; UMS_MAX; MAX_VERZ_AUTO",
        "7; 1; 0; 86400; 120; 600; 240",
    )

    plan = rs.read_plan(with_tables(tmp_path, **JUNCTION, EINZELANSCHLUSS=places, REC_UMS=spans))

    # Trip 1 is in at 08:10. Trip 2 at 08:11 is under the 2 min to change; trip 3 at 08:15 is within the 10 min.
    held = [(c.feeder, c.connector, c.min_transfer_s, c.max_wait_s) for c in plan.timetable.connections]
    assert (held, len(plan.links)) == ([("1", "3", 120, 240)], 1)
    assert said(plan, "interchange-left-out").count("8") == 1


def test_running_times_may_stand_with_the_empty_runs_and_duties_are_named_as_not_read(tmp_path):
    plan = rs.read_plan(with_tables(tmp_path, **JUNCTION, REC_DIENSTSTUECK=("ED_NR", "1")))

    assert routes(plan)["2"] == "Berg 08:11, Celle 08:16"
    assert "REC_DIENSTSTUECK" in said(plan, "element-ignored")


def test_a_real_export():
    plan = rs.read_plan(outside("vdv/planmatrik.zip"), date="2022-12-12")

    assert (len(plan.timetable.numbers), rs.check(plan).trains, rs.check(plan).ok) == (1333, 418, True)
