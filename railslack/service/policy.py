"""What the service allows, and how it says no."""

from dataclasses import dataclass
from ipaddress import ip_address

from pydantic import ConfigDict

from railslack.engine.analyses.check import Summary
from railslack.engine.diagnostics import NOWHERE, Diagnostic, error
from railslack.engine.settings import Settings


@dataclass(frozen=True)
class Policy:
    token: str | None = None
    body_bytes: int = 256 << 20
    upload_s: float = 300
    jobs: int = 2  # computing at once
    queue: int = 32  # uploading or waiting
    studies: int = 8
    study_life_s: float = 3600  # since its last use
    samples: int = 1_000_000
    search_s: float = 600  # the longest time limit that `improve` may be given


class Asked(Settings):
    """Part of a request."""

    model_config = ConfigDict(defer_build=False)  # FastAPI warns about models that are built late


class Problem(Summary):
    """Every answer with a status of 400 or more."""

    diagnostics: list[Diagnostic]


class RefusedError(Exception):
    def __init__(self, status: int, cause: str, fix: str) -> None:
        self.status, self.problem = status, Problem(diagnostics=[error("request-refused", NOWHERE, cause, fix)])


def bad_request(cause: str, fix: str) -> Diagnostic:
    return error("bad-request", NOWHERE, cause, fix)


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False
