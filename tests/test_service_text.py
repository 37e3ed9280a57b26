"""Whatever text a client sends, it is used or refused with a diagnostic."""

import json
from urllib.parse import quote

import pytest

from railslack.service import forms
from tests.test_service import QUICK, service
from tests.test_service_loop import LONG_DAY, SEVEN_HOURS, held

UNUSABLE = ["\ud800", "a\0b", "\x1b[0m", "\uffff"]
NO_NUMBERS = [float("nan"), float("inf"), 10**30, -(10**400)]
SHIFT = {
    "id": "G",
    "role": "guard",
    "sign_on_s": 0,
    "calendar": {"days": "1", "valid_from": "2026-03-02"},
    "items": [{"train": "1", "from_station": "A", "from_visit": 1}, {"kind": "walk", "duration_s": 60}],
}
REQUESTS = [
    ("changes", {"change": "add_link", "from_train": "1", "to_train": "2", "minimum_s": 0, "station": "B"}),
    ("trials", {"change": "remove_link", "from_train": "1", "to_train": "2", "kind": "crew", "duty": "D"}),
    ("trials", {"change": "swap_tails", "first": "D", "first_keeps": 1, "second": "D", "second_keeps": 1}),
    ("changes", {"change": "replace_shifts", "remove": ["D"], "add": [SHIFT]}),
    ("changes", {"change": "set_minimum", "kind": "run", "train": "1", "station": "B", "minimum_s": 60}),
    ("candidates", {"from_trains": ["1"], "to_trains": ["2"], "minimum_s": [0], "to_stations": ["B"]}),
    ("improve", {"time_limit_s": 1, "longest_shift_s": 30000}),
]


@pytest.fixture(scope="module")
def call():
    with service(studies=50) as own:
        yield own


@pytest.fixture
def study(call):
    return held(call, [*LONG_DAY, ("date", "2026-03-02")])


def is_refusal(answer):
    status, body = answer
    return 400 <= status < 500 and bool(body["diagnostics"][0]["cause"].encode())


def spoilt(value):
    """Yield the value with each of its texts, numbers and keys made unusable in turn."""
    if isinstance(value, dict):
        yield from (value | {key: 1} for key in UNUSABLE)
        yield from (value | {key: other} for key, own in value.items() for other in spoilt(own))
    elif isinstance(value, list):
        yield from ([*value[:at], other, *value[at + 1 :]] for at, own in enumerate(value) for other in spoilt(own))
    else:
        yield from UNUSABLE + NO_NUMBERS


@pytest.mark.parametrize(("route", "sound"), REQUESTS)
def test_json(call, study, route, sound):
    assert [bad for bad in spoilt(sound) if not is_refusal(call(f"POST {study}/{route}", data=bad))] == []
    assert call(f"GET {study}")[1]["version"] == 0
    assert call(f"POST {study}/{route}", data=sound)[0] == 200


@pytest.mark.parametrize("body", [b"[" * 100_000, b"9" * 5000, b"\xff\xfe{", b'"\xed\xa0\x80"', b"{"], ids=range(5))
def test_a_body_that_is_no_json(call, study, body):
    assert is_refusal(call(f"POST {study}/trials", data=body))


@pytest.mark.parametrize("text", ["a\0b", "\x1b[0m", "\uffff", "9" * 5000], ids=range(4))
def test_form_fields(call, text):
    files = dict(LONG_DAY)
    fields = [*({name: text} for name in forms.ImproveForm.model_fields), {text[:100]: "1"}]

    assert [own for own in fields if not is_refusal(call("POST /improve", list((files | own).items())))] == []


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "\ud800"], ids=range(4))
def test_numbers_in_a_form(call, text):
    names = [name for name in forms.ImproveForm.model_fields if name.endswith("_s") or name in ("samples", "seed")]

    assert [name for name in names if not is_refusal(call("POST /improve", [*LONG_DAY, (name, text)]))] == []


def test_file_names(call):
    def named(name):
        return [("timetable", (name, LONG_DAY[0][1][1])), ("crew", (name, LONG_DAY[1][1][1]))]

    assert all(is_refusal(call("POST /check", named(name))) for name in ("a\0b", "\x1b[0m"))
    for name in ("\ud800", "..", "/", "{0}", "ü" * 300):
        study = held(call, named(name))
        assert [call(f"GET {study}/{part}.xml")[0] for part in ("timetable", "crew")] == [200, 200]


@pytest.mark.parametrize("text", [*UNUSABLE, "nan", "9" * 5000], ids=range(6))
def test_paths_and_queries(call, study, text):
    text = quote(text, errors="surrogatepass")
    paths = [f"/{text}", f"/studies/{text}", f"/studies/{text}/crew.xml"]
    paths += [f"{study}/{query}={text}" for query in ("prices?kind", "prices?offset", "shifts?version")]

    assert [path for path in paths if not is_refusal(call(f"GET {path}"))] == []
    assert call(f"GET {study}?{text}=1")[0] in (200, 422)  # a name that is like none of ours may pass


@pytest.mark.parametrize("field", [*LONG_DAY, SEVEN_HOURS, ("rules", "de-arbzg"), QUICK[1]], ids=lambda own: own[0])
@pytest.mark.parametrize("route", ["forecast", "studies", "improve"])
def test_a_field_given_twice_is_refused(call, route, field):
    status, answer = call(f"POST /{route}", [*LONG_DAY, SEVEN_HOURS, *QUICK, field])

    assert (status, answer["diagnostics"][0]["cause"]) == (422, f"{field[0]} is given 2 times.")


def test_only_lists_may_be_repeated(call, study):
    vehicles = ("vehicles", ("v.xml", '<circulations version="1"/>'))
    twice = json.dumps(REQUESTS[0][1]).replace("{", '{"minimum_s": 60, ').encode()

    assert call("POST /check", [*LONG_DAY, ("modes", "rail"), ("modes", "tram")])[0] == 200
    assert call("POST /check", [*LONG_DAY, vehicles, vehicles])[0] == 422
    assert call("POST /compare", [*LONG_DAY, *LONG_DAY])[1]["diagnostics"][0]["cause"] == "timetable is given 2 times."
    assert call(f"POST {study}/changes", data=twice)[1]["diagnostics"][0]["cause"] == "minimum_s is given 2 times."
    for query in ("version=7&version=0", "verison=7"):
        assert call(f"POST {study}/changes?{query}", data=REQUESTS[0][1])[0] == 422
