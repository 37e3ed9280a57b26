"""A client that is generated from the document can tell what everything means."""

import re
import tomllib

import pytest

from railslack.service.app import create_app
from railslack.service.policy import Policy
from tests.support import ROOT


@pytest.fixture(scope="module")
def document():
    return create_app(Policy()).openapi()


def routes_in(document):
    return {f"{method} {path}": route for path, own in document["paths"].items() for method, route in own.items()}


def fields_in(document):
    """Each field and parameter as its owner, its name and its description."""
    for model, schema in document["components"]["schemas"].items():
        yield from ((model, name, own.get("description", "")) for name, own in schema.get("properties", {}).items())
    for name, route in routes_in(document).items():
        yield from ((name, own["name"], own.get("description", "")) for own in route.get("parameters", ()))


def test_every_field_and_parameter_is_described(document):
    fields = list(fields_in(document))

    assert len(fields) > 300
    assert [(owner, name) for owner, name, text in fields if not text.strip()] == [], "Add them to descriptions.toml."


def test_every_duration_and_share_names_its_unit(document):
    units = {r".*_s": r"\bseconds\b", r"punctuality.*|.*_chance|utilisation": r"\bshare\b"}
    without = [
        (owner, name)
        for owner, name, text in fields_in(document)
        for names, unit in units.items()
        if re.fullmatch(names, name) and not re.search(unit, text)
    ]

    assert without == []


def test_every_route_and_model_is_described(document):
    described = routes_in(document) | document["components"]["schemas"]

    assert [name for name, own in described.items() if not own.get("description")] == []


def test_a_model_overrides_the_text_for_a_name(document):
    texts = {(owner, name): text for owner, name, text in fields_in(document)}
    table = tomllib.loads((ROOT / "railslack/service/descriptions.toml").read_text(encoding="utf-8"))

    assert texts["HeldStudy", "version"] == table["fields"]["version"]
    assert texts["Health", "version"] == "The version of railslack."


def test_shifts_are_read_and_sent_as_one_type(document):
    models = document["components"]["schemas"]
    read, sent = models["HeldShifts"]["properties"]["shifts"], models["ReplaceShifts"]["properties"]["add"]

    assert read["items"] == sent["items"] == {"$ref": "#/components/schemas/Shift"}
    assert len({route["operationId"] for route in routes_in(document).values()}) == len(routes_in(document))
