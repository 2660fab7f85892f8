"""What is asked of the plant, and the answers that follow from how it is made."""
import csv
import io
import statistics
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Cost, digest, expect, run
from servers import Server

PREFIXES = """PREFIX dm: <http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#>
PREFIX rdl: <http://data.posccaesar.org/rdl/>
PREFIX sb: <urn:stepbridge:vocab#>
"""


def column(answer: Iterable[str], name: str) -> Iterator[str]:
    return (row[name] for row in csv.DictReader(answer))


@dataclass(frozen=True)
class Question:
    """A ready question about one item. `{n}` is the number of a unit."""

    name: str
    parameter: str
    value: str
    column: str
    answer: tuple[str, ...]

    def check(self, text: str, n: int, copies: int = 1) -> None:
        wanted = sorted(value.format(n=n) for value in self.answer * copies)
        expect(f"{self.name} in unit {n}", sorted(column(io.StringIO(text), self.column)), wanted)

    def ask(self, server: Server, n: int, copies: int = 1) -> float:
        seconds, text = server.get(f"/questions/{self.name}", **{self.parameter: self.value.format(n=n)})
        self.check(text, n, copies)
        return seconds

    def median(self, server: Server, units: int) -> Cost:
        """Of 101 requests about units from all over the plant."""
        server.reconnect()
        return Cost(statistics.median(self.ask(server, k * units // 101) for k in range(101)))

    def run(self, binary: Path, store: Path, out: Path, copies: int = 1) -> Cost:
        value = f"{self.parameter}={self.value.format(n=0)}"
        cost = run(binary, "query", "--store", store, "--ask", self.name, "--param", value, out=out)
        self.check(out.read_text(encoding="utf-8"), 0, copies)
        return cost


CONTAINS = Question("contains", "item", "R-{n}", "content", ("D-{n}", "LOT {n}/1", "LOT {n}/2"))
REVISED = Question("contains", "item", "R-{n}", "content", ("D-{n}", "NEW LOT {n}/1", "NEW LOT {n}/2"))
QUESTIONS = (
    CONTAINS,
    Question("location", "item", "LOT {n}/1", "place", ("D-{n}", "R-{n}")),
    Question("in-slot", "slot", "DP-{n}A", "item", ("S-{n}-2",)),
    Question("slot-history", "slot", "DP-{n}A", "item", ("S-{n}-1", "S-{n}-2")),
    Question("item-history", "item", "S-{n}-3", "slot", ("DP-{n}B",)),
)


@dataclass(frozen=True)
class Query:
    """A query over the whole plant."""

    name: str
    text: str
    rows: Callable[[int], Iterable[str]]

    def best(self, server: Server, units: int) -> Cost:
        """The faster of two runs, so that no server is measured cold."""
        times = []
        for _ in range(2):
            server.reconnect()
            seconds, text = server.get(server.endpoint, query=PREFIXES + self.text)
            rows = csv.reader(io.StringIO(text))
            next(rows, None)
            expect(f"rows and hash of {self.name}", digest(map(",".join, rows)), digest(self.rows(units)))
            times.append(seconds)
        return Cost(min(times))


def each(*rows: str) -> Callable[[int], Iterable[str]]:
    return lambda units: (row.format(n=n) for n in range(units) for row in rows)


QUERIES = (
    Query("every containment", """SELECT ?outer ?inner {
        ?link a dm:ContainmentOfIndividual ; dm:hasLocator/sb:versionOf/sb:id ?outer ; dm:hasLocated/sb:versionOf/sb:id ?inner }""",
          each("R-{n},D-{n}", "D-{n},LOT {n}/1", "D-{n},LOT {n}/2")),
    Query("current installations", """SELECT ?tag ?serial (YEAR(?from) AS ?year) {
        ?stay sb:from ?from ; sb:slot/sb:versionOf/sb:id ?tag ; sb:item/sb:versionOf/sb:id ?serial
        FILTER NOT EXISTS { ?stay sb:until ?until } }""",
          each("DP-{n}A,S-{n}-2,2022", "DP-{n}B,S-{n}-3,2018")),
    Query("slots never used", """SELECT ?tag {
        ?host sb:hasSlot ?slot . ?slot sb:versionOf/sb:id ?tag FILTER NOT EXISTS { ?stay sb:slot ?slot } }""",
          each("DP-{n}C")),
    Query("pumps on each rack", """SELECT ?rack (COUNT(?pump) AS ?pumps) {
        ?pump sb:classifiedAs rdl:RDS327239 . ?whole sb:hasPart ?pump ; sb:versionOf/sb:id ?rack } GROUP BY ?rack""",
          each("R-{n},2")),
    Query("one drum, written last", """SELECT ?id {
        ?lot sb:versionOf/sb:id ?id . ?drum sb:contains ?lot ; sb:versionOf ?thing . ?thing sb:id "D-0" }""",
          lambda _: ("LOT 0/1", "LOT 0/2")),
)
