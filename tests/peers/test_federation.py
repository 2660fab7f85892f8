"""SERVICE and `--endpoint` against Oxigraph's server, and against a Virtuoso that cuts at 100 rows."""
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from conftest import BINARY, PLANT, ROOT, Engine, run

LOCAL = ROOT / "tests/data/federation-local.ttl"
LINES = (ROOT / "tests/data/federation-cases.txt").read_text().splitlines()
CASES = [line.split(" ", 1)[1] for line in LINES if not line.startswith("#")]
PREFIX = "PREFIX : <urn:x:>\n"
STRING = "^^<http://www.w3.org/2001/XMLSchema#string>"
LIBRARY = "@prefix : <urn:x:> .\n" + r':c9 :alias "насос \"A\" \\u0022 }"@ru . ' + "".join(
    f':c{n} :name "class {n}"{STRING * (n == 78)} ; :parent :c{n // 100 + 1} ; :size {n} .\n'
    + f':c{n} :even "yes" .\n' * (n % 2 == 0)
    for n in range(1, 301)
)
MANY = "".join(f"<urn:x:m{n}> <urn:x:number> {n} ; <urn:x:box> [ <urn:x:holds> {n} ] .\n" for n in range(1250))
QUESTIONS = [
    "contains item=T_27",
    "location item=2001-10-30/B2",
    "members class=RDS327239",
    "may-contain class=pressure vessel",
    "over-capacity",
    "in-slot slot=P-101A",
    "slot-history slot=P-101A",
    "empty-slots",
    "item-history item=SN-4711",
    "about tag=P-101A",
    "missing-tags",
    "bom",
    "bom product=BRG-30",
]
LINKED_QUESTIONS = [
    "contains item=T_27",
    "location item=SN-5320",
    "location item=SN-4711 date=2020-01-01",
    "location item=P101A.N1",
    "members class=RDS416834",
    "in-slot slot=P101A",
    "slot-history slot=P101A",
    "empty-slots",
    "empty-slots date=2018-01-01",
    "item-history item=SN-4711",
    "upstream tag=E102",
    "downstream tag=T27",
    "about tag=P101A",
    "disagreements",
    "missing-tags register=register",
]
# Its compiler stops at some of these, and it answers the others wrongly.
BEYOND_VIRTUOSO = {"members", "may-contain", "bom", "upstream", "downstream", "about", "disagreements", "missing-tags"}


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def engine(request: pytest.FixtureRequest) -> Iterator[Engine]:
    engine: Engine = request.getfixturevalue(request.param)
    graphs = {
        "urn:x:library": LIBRARY,
        "urn:x:many": MANY,
    }
    for graph, turtle in graphs.items():
        engine.load(turtle, graph)
    yield engine
    for graph in [*graphs, "urn:stepbridge:data/plant"]:
        engine.change(f"CLEAR GRAPH <{graph}>")


def lines(*arguments: object) -> list[str]:
    return run("query", *arguments).splitlines()


@pytest.mark.parametrize("case", CASES)
def test_a_join_is_the_same_as_with_all_the_data_here(engine: Engine, case: str, tmp_path: Path) -> None:
    library = tmp_path / "library.ttl"
    library.write_text(LIBRARY)
    # The two files have no predicate in common, so they can share the default graph.
    here = case.replace("SERVICE :library", "").replace("SERVICE ?e", "")
    there = case.replace(":library", f"<{engine.query}>")
    assert sorted(lines(PREFIX + there, "--data", LOCAL)) == sorted(lines(PREFIX + here, "--data", LOCAL, library))


def test_every_form_gives_a_whole_answer(engine: Engine) -> None:
    def ask(text: str, *options: str) -> list[str]:
        return lines(PREFIX + text, "--endpoint", engine.query, *options)

    assert ask("SELECT ?n { ?m :number ?n } ORDER BY DESC(?n)")[1:] == [str(n) for n in range(1249, -1, -1)]
    assert ask("SELECT ?n { ?m :number ?n } ORDER BY ?n OFFSET 1100")[1:] == [str(n) for n in range(1100, 1250)]
    assert ask("SELECT ?n { ?m :number ?n } ORDER BY ?n LIMIT 1200")[1:] == [str(n) for n in range(1200)]
    assert len(ask("SELECT ?n { ?m :number ?n FILTER(?n < 100) }")) == 101
    assert len(set(ask("SELECT DISTINCT ?m { ?m :number|:box ?n }"))) == 1251
    assert len(set(ask("SELECT * { ?m :box ?box }"))) == 1251
    assert len(ask("CONSTRUCT WHERE { ?m :number ?n }", "--format", "ntriples")) == 1250
    assert len(ask("DESCRIBE :m1", "--format", "ntriples")) == 3
    assert len(ask("DESCRIBE ?c { ?c :even ?e }", "--format", "ntriples")) == 600
    assert ask("ASK { :m1 :number 1 }") + ask("ASK { :m1 :number 2 }") == ["true", "false"]
    answer = json.loads("".join(ask("SELECT * { :m1 :box ?box }", "--format", "json")))
    assert [row["box"]["type"] for row in answer["results"]["bindings"]] == ["bnode"]


def assert_same_or_refused(engine: Engine, name: str, parameters: list[str], *data: object) -> None:
    arguments = ["--ask", name, *(f"--param={parameter}" for parameter in parameters)]
    here = lines(*arguments, *data)
    assert len(here) > 1
    if engine.store.endswith("graph-crud") and name in BEYOND_VIRTUOSO:
        command = [BINARY, "query", *arguments, "--endpoint", engine.query]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert (done.returncode, done.stdout) == (2, "") and "behaves like Virtuoso" in done.stderr, arguments
    else:
        assert lines(*arguments, "--endpoint", engine.query) == here, arguments


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_ready_question_has_the_local_answer(engine: Engine, question: str, tmp_path: Path) -> None:
    name, *parameters = question.split(" ", 1)
    plant, text = tmp_path / "plant.stp", PLANT.read_text()
    plant.write_text(text.replace("INTERVAL(0,2)", "INTERVAL(0,0)") if name == "over-capacity" else text)
    engine.load(run("convert", plant, "-o", "-", "--to", "ntriples"), "urn:stepbridge:data/plant")
    assert_same_or_refused(engine, name, parameters, "--data", plant)


def test_the_questions_have_the_local_answers_across_links(engine: Engine, tmp_path: Path) -> None:
    store = tmp_path / "site"
    run("import", PLANT, ROOT / "examples/register.csv", ROOT / "examples/pid.xml", "--store", store)
    run("link", "--store", store)
    graphs = [f"urn:stepbridge:data/{source}" for source in ["plant", "register", "pid", "links"]] + ["urn:stepbridge:catalogue"]
    try:
        for graph in graphs:
            copy = f"CONSTRUCT {{ ?s ?p ?o }} {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
            engine.load(run("query", copy, "--store", store, "--format", "ntriples"), graph)
        for name, *parameters in map(str.split, LINKED_QUESTIONS):
            assert_same_or_refused(engine, name, parameters, "--store", store)
    finally:
        for graph in graphs:
            engine.change(f"CLEAR SILENT GRAPH <{graph}>")
