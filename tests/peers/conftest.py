"""Tests against other people's programs. `.ci/run` installs them and sets STEPBRIDGE to the binary."""
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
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
