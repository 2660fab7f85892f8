"""An endpoint behind TLS, with a certificate from an authority that the test makes."""
import os
import ssl
import subprocess
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from conftest import BINARY

NEW_KEY = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"


def certify(folder: Path, name: str, options: str = "") -> None:
    command = f"{NEW_KEY} -subj /CN={name} -keyout {name}.key -out {name}.pem {options}"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


class Yes(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.credentials.append(self.headers["Authorization"])
        body = b'{"head":{},"boolean":true}'
        self.send_response(200)
        self.send_header("Content-Type", "application/sparql-results+json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST


@pytest.fixture
def endpoint(tmp_path: Path, address: str) -> Iterator[HTTPServer]:
    """Its certificate is for `address`, and is signed by `ours`."""
    certify(tmp_path, "ours")
    certify(tmp_path, "other")
    certify(tmp_path, "leaf", f"-CA ours.pem -CAkey ours.key -addext basicConstraints=CA:FALSE -addext subjectAltName={address}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "leaf.pem", tmp_path / "leaf.key")
    with HTTPServer(("127.0.0.1", 0), Yes) as server:
        server.socket, server.credentials = context.wrap_socket(server.socket, server_side=True), []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("trusted, address, is_answered", [
    ("ours", "IP:127.0.0.1", True), ("other", "IP:127.0.0.1", False), ("ours", "DNS:elsewhere.invalid", False)])
def test_only_a_trusted_endpoint_gets_the_query_and_its_credential(
        endpoint: HTTPServer, tmp_path: Path, trusted: str, is_answered: bool) -> None:
    url = f"https://127.0.0.1:{endpoint.server_port}/sparql"
    environment = {**os.environ, "SSL_CERT_FILE": str(tmp_path / f"{trusted}.pem"), "STEPBRIDGE_AUTH": f"{url} bearer secret"}
    done = subprocess.run([BINARY, "query", "ASK {}", "--endpoint", url, "--retries", "0"], env=environment, capture_output=True, text=True)
    if is_answered:
        assert (done.stdout.split()[-1:], endpoint.credentials) == (["true"], ["Bearer secret"]), done.stderr
    else:
        assert (done.returncode, endpoint.credentials) == (2, [])
        assert "certificate" in done.stderr
