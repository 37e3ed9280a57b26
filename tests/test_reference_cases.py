"""Each folder of fixtures/cases holds a plan, its delays, the answer worked out on paper, and how it was found."""

import tomllib
from statistics import mean

import pytest

import railslack as rs
from tests.support import FIXTURES, codes


@pytest.mark.parametrize("method", ["auto", "convolution", "simulation"])
@pytest.mark.parametrize("folder", sorted((FIXTURES / "cases").iterdir()), ids=lambda folder: folder.name)
def test_every_method_gives_the_worked_answer(folder, method):
    expected = tomllib.loads((folder / "expected.toml").read_text(encoding="utf-8"))
    plan, delays = rs.read_plan(folder), rs.read_delays(folder / "delays.toml")
    options = {"method": method, "samples": 131_072}
    forecast, study = rs.forecast(plan, delays, **options), rs.Study(plan, delays, **options)

    def close(value):
        if isinstance(value, dict):
            return {key: close(own) for key, own in value.items()}
        return value if isinstance(value, str) else pytest.approx(value, rel=expected["tolerance"], abs=1e-6)

    arrivals = forecast.by_event.filter(event="arrival").select(expected["arrival"][0].keys())
    assert arrivals.to_dicts() == list(map(close, expected["arrival"]))
    for link in expected.get("link", []):
        found = forecast.by_link.filter(kind=link["kind"], from_train=link["from_train"], to_train=link["to_train"])
        assert found.select(link.keys()).to_dicts() == [close(link)]
    figures = close([mean(row[name] for row in expected["arrival"]) for name in ("mean_delay_s", "punctuality")])
    assert [forecast.mean_delay_s, forecast.punctuality] == figures
    if method == "convolution" and expected.get("delays_meet_again"):
        assert "convolution-unreliable" in codes(study.summary())
    else:
        assert [study.mean_delay_s, study.punctuality] == figures
