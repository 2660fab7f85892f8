"""Tests against other people's programs. `.ci/run` installs them and sets STEPBRIDGE to the binary."""
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ["STEPBRIDGE"]
PLANT = ROOT / "examples/plant.stp"
TOKEN = "a-token-for-tests"
# The tests talk only to servers that they start on loopback.
os.environ["no_proxy"] = "127.0.0.1"
# ISO's schemas and other tools' files cannot be shipped; the tests that need them run where they lie beside the checkout.
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="ISO's schemas and the sample files are not here")


def run(*arguments, status=0, **options):
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == status, done.stderr
    return done.stdout


def assert_conforms(path, form, *schemas):
    long_forms = [SHARED / f"standards/express/{schema}_{form}_lf.exp" for schema in schemas]
    done = subprocess.run(["python3", SHARED / "tools/part21.py", path, *long_forms], capture_output=True, text=True)
    assert done.stdout == "conforms\n", done.stdout + done.stderr


@contextmanager
def serving(*options: object, token: str = TOKEN) -> Iterator[str]:
    """Runs `serve` on a free port, and gives its URL without the last slash."""
    with tempfile.NamedTemporaryFile() as log:
        command = [BINARY, "serve", "--bind", "127.0.0.1:0", *map(str, options)]
        process = subprocess.Popen(command, stderr=log, env={**os.environ, "STEPBRIDGE_TOKEN": token})
        try:
            deadline = time.monotonic() + 300
            while not (found := re.search(r"listening on (\S+)/\n", said := Path(log.name).read_text())):
                assert process.poll() is None and time.monotonic() < deadline, said
                time.sleep(0.05)
            yield found[1]
        finally:
            process.terminate()
            process.wait(timeout=30)


@pytest.fixture
def server() -> Iterator[str]:
    """The URL of a server whose source `plant` is the example."""
    with serving("--data", PLANT) as url:
        yield url


@dataclass(frozen=True)
class Engine:
    """Another SPARQL server. Its default graph is all its graphs together, and the tests of a run share it."""

    query: str
    update: str
    store: str

    def load(self, turtle: str, graph: str) -> None:
        """Makes this the content of a graph."""
        url = f"{self.store}?{urllib.parse.urlencode({'graph': graph})}"
        request = urllib.request.Request(url, turtle.encode(), {"Content-Type": "text/turtle"}, method="PUT")
        urllib.request.urlopen(request, timeout=120).close()

    def change(self, update: str) -> None:
        urllib.request.urlopen(self.update, urllib.parse.urlencode({"update": update}).encode(), timeout=120).close()

    def select(self, query: str) -> list[dict[str, str]]:
        """The rows of one request, so no more than the engine's cap."""
        form = urllib.parse.urlencode({"query": query}).encode()
        request = urllib.request.Request(self.query, form, {"Accept": "application/sparql-results+json"})
        with urllib.request.urlopen(request, timeout=120) as reply:
            rows = json.load(reply)["results"]["bindings"]
        return [{name: term["value"] for name, term in row.items()} for row in rows]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(command: list[object], folder: Path, ready: str) -> Iterator[None]:
    """Runs a server, from the moment that its log says `ready`."""
    log = folder / "output.log"
    with log.open("w") as out:
        process = subprocess.Popen(list(map(str, command)), cwd=folder, stdout=out, stderr=out)
    try:
        deadline = time.monotonic() + 180
        while ready not in (said := log.read_text()):
            assert process.poll() is None and time.monotonic() < deadline, said
            time.sleep(0.1)
        yield
    finally:
        process.kill()
        process.wait(timeout=30)


@pytest.fixture(scope="session")
def oxigraph(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Engine]:
    address = f"127.0.0.1:{free_port()}"
    command = [Path(sys.executable).with_name("oxigraph"), "serve", "--bind", address, "--union-default-graph"]
    with running(command, tmp_path_factory.mktemp("oxigraph"), "Listening"):
        yield Engine(f"http://{address}/query", f"http://{address}/update", f"http://{address}/store")


VIRTUOSO_INI = """
[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
NumberOfBuffers = 4000
MaxDirtyBuffers = 3000
MaxSortedTopRows = 1000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerRoot = .
ServerThreads = 4
[SPARQL]
ResultSetMaxRows = 100
"""


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Engine]:
    """It cuts every answer at 100 rows, and sorts no more than 1,000 for a page."""
    folder, sql, http = tmp_path_factory.mktemp("virtuoso"), free_port(), free_port()
    (folder / "virtuoso.ini").write_text(VIRTUOSO_INI.format(sql=sql, http=http))
    with running(["/usr/bin/virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"], folder, "Server online"):
        # A new database has the account dba with the password dba.
        grant = 'EXEC=GRANT SPARQL_UPDATE TO "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET(\'nobody\', 7);'
        done = subprocess.run(["isql-vt", f"127.0.0.1:{sql}", "dba", "dba", grant], capture_output=True, text=True)
        assert done.returncode == 0 and "Error" not in done.stdout + done.stderr, done.stdout + done.stderr
        base = f"http://127.0.0.1:{http}/sparql"
        yield Engine(base, base, f"{base}-graph-crud")
