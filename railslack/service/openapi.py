"""Describes the OpenAPI document from one table, so that the engine's models need not know of it."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from fastapi import FastAPI


def _describe(part: dict[str, Any], *choices: str | None) -> None:
    if text := next(filter(None, choices), None):
        part["description"] = text


def _describe_model(name: str, model: dict[str, Any], table: Mapping[str, Any]) -> None:
    _describe(model, table["models"].get(name))
    own = table["fields_of"].get(name, {})
    for key, field in model.get("properties", {}).items():
        _describe(field, own.get(key), field.get("description"), table["fields"].get(key))


def _describe_route(route: dict[str, Any], table: Mapping[str, Any]) -> None:
    for parameter in route.get("parameters", ()):
        _describe(parameter, table["parameters"].get(parameter["name"]))
    for status, answer in route["responses"].items():
        _describe(answer, table["statuses"].get(status))
        for name, header in answer.get("headers", {}).items():
            _describe(header, table["parameters"].get(name))


class DescribedApp(FastAPI):
    def openapi(self) -> dict[str, Any]:
        is_new = self.openapi_schema is None
        document = super().openapi()
        if is_new:
            table = tomllib.loads((files("railslack.service") / "descriptions.toml").read_text(encoding="utf-8"))
            _describe(document["info"], table["service"])
            for name, model in document["components"]["schemas"].items():
                _describe_model(name, model, table)
            for methods in document["paths"].values():
                for route in methods.values():
                    _describe_route(route, table)
        return document
