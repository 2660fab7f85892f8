#!/usr/bin/env python3
"""Measures stepbridge beside its peers, or at scale, and prints Markdown tables. See docs/performance.md."""
import argparse
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path

import scale
import speed
from measure import Failure, say, table
from programs import Programs

UNITS = 12_000


def absolute(path: str) -> Path:
    return Path(path).resolve()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=UNITS, metavar="N", help="the plant's size, which all other inputs follow (%(default)s)")
    parser.add_argument("--only", nargs="+", choices=[*speed.PARTS, "scale", *scale.PARTS], default=list(speed.PARTS),
                        metavar="NAME", help="any of %(choices)s (all before scale)")
    parser.add_argument("--binary", type=absolute, metavar="PATH", help="the default build (built if needed)")
    parser.add_argument("--rocksdb-binary", type=absolute, metavar="PATH", help="the build with RocksDB (built if needed)")
    parser.add_argument("--work", type=absolute, metavar="DIR", help="where to make the temporary folder")
    options = parser.parse_args()
    if options.units < 1:
        parser.error("--units must be at least 1")
    if options.work:
        options.work.mkdir(parents=True, exist_ok=True)
    # Unwinding is what stops the servers and deletes the files.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit(2))
    programs = Programs(options.binary, options.rocksdb_binary)
    failed: list[str] = []

    def collect(name: str, rows: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
        say(f"== {name}")
        done = []
        try:
            for row in rows:
                say("   " + " | ".join(filter(None, row)))
                done.append(row)
        except (Failure, OSError, HTTPException, subprocess.CalledProcessError) as failure:
            say(f"{name} failed: {failure}")
            failed.append(name)
        return done

    print(f"{options.units:,} units, {os.cpu_count()} cores")
    if names := [name for name in speed.PARTS if name in options.only]:
        with tempfile.TemporaryDirectory(dir=options.work) as work:
            bench = speed.Speed(programs, Path(work), options.units, names)
            rows = [row for name in names for row in collect(name, speed.PARTS[name](bench))]
        print("\n" + table(speed.HEADER, *rows))
    if names := [name for name in scale.PARTS if {name, "scale"} & set(options.only)]:
        rows = []
        for name in names:
            with tempfile.TemporaryDirectory(dir=options.work) as work:
                rows += collect(name, scale.rows(name, programs, Path(work), options.units / UNITS))
        print("\n" + table(scale.HEADER, *rows))
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
