"""Tests against other people's programs. `.ci/run` installs them and sets STEPBRIDGE to the binary."""
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ["STEPBRIDGE"]
PLANT = ROOT / "examples/plant.stp"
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
