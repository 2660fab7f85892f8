"""Starts the three servers on loopback, and asks them."""
import http.client
import os
import re
import shutil
import socket
import time
import urllib.parse
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from measure import Cost, Failure, Process, fresh, run

PATIENCE = 1800
"""Seconds, for a server to start or to answer."""


class Server:
    """A kept connection to a server that prints its port once it is ready."""

    def __init__(self, process: Process, ready: str, port: int | None = None, endpoint: str = "/sparql") -> None:
        while not (found := re.search(ready, process.said())):
            if process.reap(os.WNOHANG) or time.perf_counter() - process.start > PATIENCE:
                raise process.failure()
            time.sleep(0.01)
        self.process, self.endpoint = process, endpoint
        self.connection = http.client.HTTPConnection("127.0.0.1", port or int(found[1]), timeout=PATIENCE)

    def close(self) -> None:
        self.connection.close()

    def get(self, path: str, **parameters: str) -> tuple[float, str]:
        """The seconds until the last byte, and the answer as CSV."""
        start = time.perf_counter()
        self.connection.request("GET", f"{path}?{urllib.parse.urlencode(parameters)}", headers={"Accept": "text/csv"})
        reply = self.connection.getresponse()
        body = reply.read()
        seconds = time.perf_counter() - start
        if reply.status != 200:
            raise Failure(f"status {reply.status}: {body[:200]!r}")
        return seconds, body.decode()

    def reconnect(self) -> None:
        """Servers drop a connection that has been idle."""
        self.connection.close()
        self.connection.connect()

    def stop(self) -> Cost:
        self.close()
        return self.process.stop()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def stepbridge(binary: Path, store: Path) -> Iterator[Server]:
    with Process(binary, "serve", "--store", store, "--bind", "127.0.0.1:0", "--query-timeout", PATIENCE) as process:
        with closing(Server(process, r"listening on http://127\.0\.0\.1:(\d+)/")) as server:
            yield server


@contextmanager
def oxigraph(binary: Path, store: Path) -> Iterator[Server]:
    port = free_port()
    with Process(binary, "serve-read-only", "--location", store, "--bind", f"127.0.0.1:{port}") as process:
        with closing(Server(process, "Listening", port, "/query")) as server:
            yield server


VIRTUOSO_INI = """[Database]
DatabaseFile = main.db
TransactionFile = main.trx
ErrorLogFile = main.log
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = {folder}
NumberOfBuffers = 170000
MaxDirtyBuffers = 130000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerRoot = .
ServerThreads = 4
[SPARQL]
ResultSetMaxRows = 100000000
"""


@contextmanager
def virtuoso(folder: Path, triples: Path) -> Iterator[Server]:
    """With a new database that holds the triples."""
    binary, client = shutil.which("virtuoso-t"), shutil.which("isql-vt")
    if not binary or not client:
        raise Failure("not installed")
    sql, port = free_port(), free_port()
    fresh(folder).mkdir()
    (folder / "virtuoso.ini").write_text(VIRTUOSO_INI.format(sql=sql, http=port, folder=triples.parent))
    with Process(binary, "+foreground", "+configfile", "virtuoso.ini", cwd=folder) as process:
        with closing(Server(process, "Server online", port)) as server:
            where = str(triples.parent).replace("'", "''")
            # A new database has the account dba with the password dba.
            run(client, f"127.0.0.1:{sql}", "dba", "dba",
                f"EXEC=ld_dir('{where}', '{triples.name}', 'urn:plant'); rdf_loader_run(); checkpoint;")
            yield server
