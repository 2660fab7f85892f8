"""Each piece of work, beside its peer."""
import json
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from http.client import HTTPException
from pathlib import Path

import inputs
import servers
from answers import CONTAINS, QUERIES, QUESTIONS, REVISED
from measure import Cost, Failure, count_lines, digest, duration, expect, fresh, memory, run
from programs import Programs

HEADER = ("Work", "stepbridge", "Peer", "Its time", "Ratio", "Target", "Met", "Our memory", "Its memory", "Beside")
Row = tuple[str, ...]


def row(work: str, ours: Cost, peer: str, theirs: Cost, most: float, megabytes: int | None = None, beside: str = "") -> Row:
    ratio = ours.seconds / theirs.seconds
    met = ratio <= most and (megabytes is None or (ours.megabytes or 0) <= megabytes)
    target = f"≤ {most:g}" + (f", {megabytes} MB" if megabytes else "")
    return (work, duration(ours.seconds), peer, duration(theirs.seconds), f"{ratio:.2f}", target,
            "yes" if met else "no", memory(ours.megabytes), memory(theirs.megabytes), beside)


def best(measure: Callable[[], Cost]) -> Cost:
    return min((measure() for _ in range(3)), key=lambda cost: cost.seconds)


def graph(path: Path) -> tuple[int, int]:
    with path.open(encoding="utf-8") as lines:
        return digest(lines)


@dataclass(frozen=True)
class Served:
    """What one of our builds did in a life of its server."""

    first: Cost
    questions: dict[str, Cost]
    queries: dict[str, Cost]
    revision: Cost | None


class Speed:
    """Files and stores are made once, by the first row that needs them."""

    def __init__(self, programs: Programs, work: Path, units: int, only: list[str]) -> None:
        self.programs, self.work, self.units, self.only = programs, work, units, only
        self.plant, self.out = work / "plant.stp", work / "answer.txt"
        self.instances = inputs.plant(self.plant, units)

    def peer(self, name: str, path: Path, count: int) -> Cost:
        cost = best(lambda: run(self.programs.peers, name, path, out=self.out))
        expect(f"what {name} counted in {path.name}", int(self.out.read_text()), count)
        return cost

    def to_triples(self, source: Path, target: Path, instances: int) -> Cost:
        report = self.work / "report.json"
        cost = run(self.programs.default, "convert", source, "-o", fresh(target), "--source", "plant", "--report", fresh(report))
        expect(f"instances in {source.name}", json.loads(report.read_text())["instances"], instances)
        return cost

    @cached_property
    def triples(self) -> Path:
        path = self.work / "plant.nt"
        self.to_triples(self.plant, path, self.instances)
        expect("not mapped", json.loads((self.work / "report.json").read_text())["not_mapped"], {})
        expect("containments", count_lines(path, "vocab#contains>"), 3 * self.units)
        return path

    @cached_property
    def graph(self) -> tuple[int, int]:
        return graph(self.triples)

    def convert(self) -> Iterator[Row]:
        target = self.work / "timed.nt"
        ours = best(lambda: self.to_triples(self.plant, target, self.instances))
        expect("the graph", graph(target), self.graph)
        fresh(target)
        yield row("STEP to N-Triples", ours, "`ruststep`, parsing", self.peer("ruststep", self.plant, self.instances),
                  0.4, 600, f"{self.instances:,} instances, {self.graph[0]:,} triples")

    def cad(self) -> Iterator[Row]:
        source, target = self.work / "cad.stp", self.work / "cad.nt"
        instances = inputs.cad(source, self.units)
        ours = best(lambda: self.to_triples(source, target, instances))
        expect("parts", count_lines(target, 'vocab#id> "PART-'), self.units)
        yield row("CAD file to N-Triples", ours, "`ifc-lite-core`, scanning", self.peer("scan", source, instances),
                  2, beside=memory(source.stat().st_size / 1e6) + " of STEP")
        fresh(source)

    def back(self) -> Iterator[Row]:
        source, target, again = self.triples, self.work / "back.stp", self.work / "again.nt"
        ours = best(lambda: run(self.programs.default, "convert", source, "-o", fresh(target)))
        run(self.programs.default, "convert", target, "-o", fresh(again), "--source", "plant")
        expect("the graph after the way back", graph(again), self.graph)
        fresh(again)
        yield row("N-Triples to STEP", ours, "`oxttl`, parsing", self.peer("ntriples", source, self.graph[0]), 1.5)

    def load(self, store: Path, graph: str | None) -> Cost:
        binary, into = self.programs.oxigraph, ["--graph", graph] if graph else []
        cost = run(binary, "load", "--location", fresh(store), "--file", self.triples, *into)
        # `load` exits with 0 after a file that it could not read.
        run(binary, "query", "--location", store, "--results-format", "csv", "--union-default-graph", "--query",
            "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", out=self.out)
        expect("triples in Oxigraph", int(self.out.read_text().split()[1]), self.graph[0])
        return cost

    @cached_property
    def loaded(self) -> Cost:
        return self.load(self.work / "oxigraph", None)

    def same_index(self) -> str:
        """What Oxigraph needs for an index like ours: of a named graph, and compacted."""
        store = self.work / "named"
        loaded, optimized = self.load(store, "urn:plant"), run(self.programs.oxigraph, "optimize", "--location", store)
        fresh(store)
        return f"`load --graph`: {duration(loaded.seconds)}, then `optimize`: {duration(optimized.seconds)}"

    def serve(self, binary: Path) -> Served:
        store = fresh(self.work / "store")
        start = time.perf_counter()
        imported = run(binary, "import", self.plant, "--store", store)
        with servers.stepbridge(binary, store) as server:
            CONTAINS.ask(server, 0)
            first = time.perf_counter() - start
            questions = {q.name: q.median(server, self.units) for q in QUESTIONS if "questions" in self.only}
            queries = {q.name: q.best(server, self.units) for q in QUERIES if "queries" in self.only}
            revision = None
            if "revision" in self.only:
                revised = self.work / "revised.stp"
                inputs.plant(revised, self.units, revised=True)
                start = time.perf_counter()
                cost = run(binary, "import", revised, "--store", store, "--source", "plant")
                server.reconnect()
                REVISED.ask(server, 0)
                revision = Cost(time.perf_counter() - start, megabytes=cost.megabytes)
            peak = server.stop().megabytes
        return Served(Cost(first, megabytes=max(imported.megabytes or 0, peak or 0)), questions,
                      {name: Cost(cost.seconds, megabytes=peak) for name, cost in queries.items()}, revision)

    @cached_property
    def builds(self) -> dict[str, Served]:
        return {"in memory": self.serve(self.programs.default), "RocksDB": self.serve(self.programs.rocksdb)}

    def first_import(self) -> Iterator[Row]:
        for build, served in self.builds.items():
            yield row(f"`import` to first answer, {build}", served.first, "`oxigraph load`", self.loaded, 1,
                      beside=self.same_index() if build == "RocksDB" else "")

    def revision(self) -> Iterator[Row]:
        for build, served in self.builds.items():
            if served.revision:
                yield row(f"0.1% revised, {build}", served.revision, "the first import", served.first, 0.25)

    def questions(self) -> Iterator[Row]:
        for build, served in self.builds.items():
            for name, cost in served.questions.items():
                met = "yes" if cost.seconds <= 0.010 else "no"
                yield (f"`{name}`, {build}", duration(cost.seconds), "", "", "", "≤ 10 ms", met, "", "", "")

    def virtuoso(self) -> dict[str, str]:
        """A cell for each query. After a crash, the remaining queries get a new server."""
        cells: dict[str, str] = {}
        while left := [query for query in QUERIES if query.name not in cells]:
            with ExitStack() as stack:
                try:
                    server = stack.enter_context(servers.virtuoso(self.work / "virtuoso", self.triples))
                except Failure as failure:
                    cell = "not installed" if str(failure) == "not installed" else "did not load"
                    return cells | {query.name: cell for query in left}
                for query in left:
                    try:
                        cells[query.name] = duration(query.best(server, self.units).seconds)
                    except Failure:
                        cells[query.name] = "an error or a wrong answer"
                    except (OSError, HTTPException):
                        cells[query.name] = "crashed"
                        break
        return cells

    def queries(self) -> Iterator[Row]:
        builds, store, _ = self.builds, self.work / "oxigraph", self.loaded
        run(self.programs.oxigraph, "optimize", "--location", store)
        with servers.oxigraph(self.programs.oxigraph, store) as server:
            times = {query.name: query.best(server, self.units).seconds for query in QUERIES}
            peak = server.stop().megabytes
        virtuoso = self.virtuoso()
        for build, served in builds.items():
            for name, cost in served.queries.items():
                yield row(f"{name.capitalize()}, {build}", cost, "Oxigraph's server", Cost(times[name], megabytes=peak),
                          1, beside=f"Virtuoso: {virtuoso[name]}")


PARTS: dict[str, Callable[[Speed], Iterator[Row]]] = {
    "convert": Speed.convert, "cad": Speed.cad, "back": Speed.back, "import": Speed.first_import,
    "revision": Speed.revision, "questions": Speed.questions, "queries": Speed.queries,
}
