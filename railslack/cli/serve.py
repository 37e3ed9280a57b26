"""The serve command."""

import sys
import threading
from typing import Annotated, Any

import typer

from railslack.cli import common as c
from railslack.cli import options as o


def _count(text: str, least: int = 1, metavar: str = "N") -> Any:
    return typer.Option(min=least, metavar=metavar, help=text)


def _open(url: str) -> None:
    import webbrowser

    if not webbrowser.open(url := url.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")):
        print(f"No browser could be started. Open {url} yourself.", file=sys.stderr)


def serve(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free one.")] = 8000,
    token: Annotated[
        str | None, typer.Option(envvar="RAILSLACK_TOKEN", help="Clients must send this as a bearer token.")
    ] = None,
    max_body: Annotated[int, _count("The largest request.", metavar="MIB")] = 256,
    jobs: Annotated[int, _count("Requests that compute at once.")] = 2,
    queue: Annotated[int, _count("Requests that may wait for their turn.", 0)] = 32,
    max_studies: Annotated[int, _count("Studies held at once.", 0)] = 8,
    study_life: Annotated[float, o.seconds_option("A study ends so long after its last use.", most=1e8)] = 3600,
    opens: Annotated[bool, typer.Option("--open", help="Open the page in the browser.")] = False,
) -> None:
    """Show the planner's page, and offer the analyses over HTTP."""
    from railslack.service.policy import Policy
    from railslack.service.server import Server

    policy = Policy(token, max_body << 20, jobs=jobs, queue=queue, studies=max_studies, study_life_s=study_life)
    with c.reporting(as_json=False):
        server = Server(policy, host, port)
    print(f"Listening on {server.url}; the page is there, and the routes at /openapi.json. Ctrl-C stops.", flush=True)
    if opens:  # in a thread, since some browsers return only when they are closed
        threading.Thread(target=_open, args=[server.url], daemon=True).start()
    server.run()
