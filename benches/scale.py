"""Large, deep and wide input, each beside a tenth of itself."""
import json
from collections.abc import Callable, Iterator
from pathlib import Path

import inputs
import servers
from answers import CONTAINS, QUESTIONS, column
from measure import Cost, count_lines, digest, duration, expect, fresh, memory, run
from programs import Programs

HEADER = ("Input", "Work", "Time", "CPU", "Memory", "Time at a tenth", "CPU at a tenth", "Memory at a tenth",
          "Growth of time", "Growth of CPU", "Growth of memory")
Steps = Iterator[tuple[str, Cost]]


def validate(binary: Path, work: Path, *what: object) -> Cost:
    out = work / "findings.json"
    cost = run(binary, "validate", *what, "--format", "json", out=out)
    expect("findings", json.loads(out.read_text())["findings"], [])
    return cost


def convert(binary: Path, source: Path, target: Path, holding: str, lines: int) -> Cost:
    cost = run(binary, "convert", source, "-o", fresh(target), "--strict")
    expect(f"lines with {holding} in {target.name}", count_lines(target, holding), lines)
    return cost


def plant(programs: Programs, work: Path, units: int) -> Steps:
    source, triples, store = work / "plant.stp", work / "plant.nt", fresh(work / "store")
    inputs.plant(source, units)
    yield "convert", convert(programs.default, source, triples, "vocab#contains>", 3 * units)
    fresh(triples)
    yield "convert, to `/dev/null`", run(programs.default, "convert", source, "-o", "-", "--to", "ntriples", "--strict")
    yield "validate", validate(programs.default, work, source)
    yield "import, RocksDB", run(programs.rocksdb, "import", source, "--store", store)
    yield "one `query`, RocksDB", CONTAINS.run(programs.rocksdb, store, work / "answer.csv")
    with servers.stepbridge(programs.rocksdb, store) as server:
        for question in QUESTIONS:
            yield f"`{question.name}`, served", question.median(server, units)


def sources(programs: Programs, work: Path, count: int) -> Steps:
    """Every source is one unit with the same ids, so a question has rows from each."""
    files = [work / f"source-{n}.stp" for n in range(count)]
    for path in files:
        inputs.plant(path, 1)
    out, twins = work / "answer.txt", [work / "a.nt", work / "b.nt"]
    for path in twins:
        path.write_text('<urn:pump> <http://www.w3.org/2000/01/rdf-schema#label> "pump" .\n')
    for build, binary in (("in memory", programs.default), ("RocksDB", programs.rocksdb)):
        store = fresh(work / "store")
        yield f"import all but one, {build}", run(binary, "import", *files[1:], "--store", store)
        yield f"import the last, {build}", run(binary, "import", files[0], "--store", store)
        yield f"`contains` in all, {build}", CONTAINS.run(binary, store, out, count)
        run(binary, "import", *twins, "--store", store)
        yield f"the same with a shared triple, {build}", CONTAINS.run(binary, store, out, count)
    yield "validate", validate(programs.default, work, "--store", work / "store")


def chain(programs: Programs, work: Path, links: int) -> Steps:
    binary, source, triples, back = programs.default, work / "chain.stp", work / "chain.nt", work / "back.stp"
    inputs.chain(source, links)
    yield "convert", convert(binary, source, triples, "vocab#contains>", links)
    yield "back", convert(binary, triples, back, "=CONTAINMENT_OF_INDIVIDUAL_PRODUCT(", links)
    yield "validate", validate(binary, work, source)
    out = work / "answer.csv"
    for question, item, name, first in (("contains", 0, "content", 1), ("location", links, "place", 0)):
        cost = run(binary, "query", "--data", back, "--ask", question, "--param", f"item=I-{item}", out=out)
        with out.open(encoding="utf-8") as answer:
            expect(question, digest(column(answer, name)), digest(f"I-{first + n}" for n in range(links)))
        yield f"load and `{question}`", cost


def assignment(programs: Programs, work: Path, items: int) -> Steps:
    binary, source, triples, back = programs.default, work / "wide.stp", work / "wide.nt", work / "back.stp"
    inputs.assignment(source, items)
    yield "convert", convert(binary, source, triples, "vocab#classifiedAs>", items)
    cost = convert(binary, triples, back, "=APPLIED_CLASSIFICATION_ASSIGNMENT(", 1)
    convert(binary, back, triples, "vocab#classifiedAs>", items)
    yield "back", cost
    yield "validate", validate(binary, work, source)


PARTS: dict[str, tuple[Callable[[Programs, Path, int], Steps], int, str]] = {
    "scale-plant": (plant, 120_000, "units"),
    "scale-sources": (sources, 1_000, "sources"),
    "scale-chain": (chain, 100_000, "containments in a chain"),
    "scale-assignment": (assignment, 1_000_000, "items in an assignment"),
}


def growth(large: float | None, small: float | None) -> str:
    return f"{large / small:.1f}" if large and small else ""


def rows(part: str, programs: Programs, work: Path, share: float) -> Iterator[tuple[str, ...]]:
    """`share` scales the full size."""
    steps, full, unit = PARTS[part]
    tenth = max(2, round(full * share / 10))
    smaller = dict(steps(programs, work, tenth))
    for name, large in steps(programs, work, 10 * tenth):
        small = smaller[name]
        yield (f"{10 * tenth:,} {unit}", name,
               *(cell for cost in (large, small) for cell in (duration(cost.seconds), duration(cost.cpu), memory(cost.megabytes))),
               growth(large.seconds, small.seconds), growth(large.cpu, small.cpu), growth(large.megabytes, small.megabytes))
