"""Runs programs, and measures them.

Linux counts this script's own peak memory into a child's, so nothing large is ever held here.
"""
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


class Failure(Exception):
    """A program failed, or gave a wrong answer."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu: float | None = None
    megabytes: float | None = None


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise Failure(f"{what}: found {found}, not {wanted}")


def fresh(path: Path) -> Path:
    """Deletes an output, so that no run pays for replacing it or passes on the last one's."""
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)
    return path


class Process:
    """A child, which is ended on leaving a `with` block if it still runs."""

    def __init__(self, *command: object, out: Path | None = None, cwd: Path | None = None) -> None:
        self.command = [str(word) for word in command]
        self.log = tempfile.NamedTemporaryFile()
        self.cost: Cost | None = None
        with open(out or os.devnull, "wb") as stdout:
            self.start = time.perf_counter()
            self.child = subprocess.Popen(self.command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=self.log, cwd=cwd)

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self.log.close()

    def said(self) -> str:
        return Path(self.log.name).read_text(errors="replace")

    def reap(self, flags: int = 0) -> Cost | None:
        """What the process cost, once it has ended."""
        if self.cost is None:
            pid, status, usage = os.wait4(self.child.pid, flags)
            if pid:
                self.child.returncode = os.waitstatus_to_exitcode(status)
                peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
                self.cost = Cost(time.perf_counter() - self.start, usage.ru_utime + usage.ru_stime, peak / 1e6)
        return self.cost

    def stop(self) -> Cost:
        """Asks it to end, and kills it after 20 s."""
        deadline = time.monotonic() + 20
        if self.reap(os.WNOHANG) is None:
            os.kill(self.child.pid, signal.SIGTERM)
        while (cost := self.reap(os.WNOHANG)) is None:
            if time.monotonic() > deadline:
                os.kill(self.child.pid, signal.SIGKILL)
            time.sleep(0.02)
        return cost

    def failure(self) -> Failure:
        return Failure(f"{' '.join(self.command[:6])}: status {self.child.returncode}\n{self.said()[-2000:]}")


def run(*command: object, out: Path | None = None) -> Cost:
    with Process(*command, out=out) as process:
        cost = process.reap()
        if cost is None or process.child.returncode:
            raise process.failure()
        return cost


def digest(lines: Iterable[str]) -> tuple[int, int]:
    """The number of lines, and a hash that ignores their order."""
    count = total = 0
    for line in lines:
        count += 1
        total += int.from_bytes(hashlib.blake2b(line.encode(), digest_size=8).digest(), "big")
    return count, total


def count_lines(path: Path, holding: str = "") -> int:
    with path.open(encoding="utf-8") as lines:
        return sum(holding in line for line in lines)


def table(*rows: Iterable[str]) -> str:
    """Markdown; the first row is the header."""
    cells = [list(row) for row in rows]
    lines = ["| " + " | ".join(row) + " |" for row in cells]
    return "\n".join([lines[0], "|---" * len(cells[0]) + "|", *lines[1:]])


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def memory(megabytes: float | None) -> str:
    return "" if megabytes is None else f"{megabytes:,.0f} MB"
