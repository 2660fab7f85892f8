"""Finds or builds the programs, each when it is first needed."""
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stepbridge"


def call(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, cwd=ROOT, stdout=sys.stderr)


def build(name: str, target: str, *options: str) -> Path:
    call("cargo", "build", "--release", "--locked", "--target-dir", CACHE / target, *options)
    return CACHE / target / "release" / name


@dataclass
class Programs:
    binary: Path | None
    rocksdb_binary: Path | None

    @cached_property
    def default(self) -> Path:
        return self.binary or build("stepbridge", "target")

    @cached_property
    def rocksdb(self) -> Path:
        return self.rocksdb_binary or build("stepbridge", "rocksdb", "--features", "rocksdb")

    @cached_property
    def peers(self) -> Path:
        return build("peers", "peers", "--manifest-path", "benches/peers/.package/Cargo.toml")

    @cached_property
    def oxigraph(self) -> Path:
        """The release that the tests use."""
        pins = (ROOT / "tests/peers/requirements.txt").read_text().split()
        scripts = CACHE / "venv/bin"
        if not (scripts / "pip").exists():
            call(sys.executable, "-m", "venv", scripts.parent)
        call(scripts / "pip", "install", "--quiet", *(pin for pin in pins if pin.startswith("oxigraph==")))
        return scripts / "oxigraph"
