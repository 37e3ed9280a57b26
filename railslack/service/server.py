"""Opens the socket and runs the service on it."""

import socket

from railslack.engine.diagnostics import NOWHERE, InputError, error, missing_extra
from railslack.engine.text import Text
from railslack.service.policy import Policy, is_loopback

_SHORTEST_TOKEN = 16


class Server:
    def __init__(self, policy: Policy, host: str, port: int) -> None:
        token = policy.token
        if token is not None and not (len(token) >= _SHORTEST_TOKEN and all("!" <= sign <= "~" for sign in token)):
            cause = Text("A token needs at least {count} ASCII characters, without spaces.", count=_SHORTEST_TOKEN)
            raise InputError(error("token-needed", NOWHERE, cause, "Use a long random one."))
        if token is None and not is_loopback(host):
            cause = Text("At '{host}' other machines could reach the service, which needs a token.", host=host)
            raise InputError(error("token-needed", NOWHERE, cause, "Set RAILSLACK_TOKEN, or listen on 127.0.0.1."))
        try:
            import uvicorn

            from railslack.service.app import create_app

            app = create_app(policy)
        except (ImportError, RuntimeError):  # FastAPI raises the second without python-multipart
            raise missing_extra("service") from None
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._socket = socket.create_server((host.strip("[]"), port), family=family)
            # Connections inherit this. Without it, a short answer can wait 40 ms for an acknowledgement.
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as problem:
            cause = Text(
                "The service cannot listen on {host}, port {port}: {problem}.",
                host=host,
                port=port,
                problem=problem.strerror,
            )
            raise InputError(error("cannot-listen", NOWHERE, cause, "Choose another --host or --port.")) from None
        address, port = self._socket.getsockname()[:2]
        self.url = f"http://{f'[{address}]' if ':' in address else address}:{port}"
        self._server = uvicorn.Server(uvicorn.Config(app, log_level="warning", proxy_headers=False, ws="none"))

    def run(self) -> None:
        with self._socket:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True
