"""`pull` and `push` against Oxigraph and Virtuoso."""
from collections.abc import Iterator
from pathlib import Path

import pytest
from conftest import PLANT, ROOT, Engine, run

LIBRARY = (ROOT / "tests/data/library.ttl").read_text()


def graphs(engine: Engine) -> set[str]:
    return {row["g"] for row in engine.select("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }")}


def count(engine: Engine, graph: str) -> int:
    return int(engine.select(f"SELECT (COUNT(*) AS ?n) {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}")[0]["n"])


@pytest.fixture(params=["oxigraph", "virtuoso"])
def engine(request: pytest.FixtureRequest) -> Iterator[Engine]:
    """Other tests share it, so the graphs that a test adds are dropped."""
    found: Engine = request.getfixturevalue(request.param)
    before = graphs(found)
    yield found
    for graph in graphs(found) - before:
        found.change(f"DROP SILENT GRAPH <{graph}>")


def test_pull_gets_more_rows_than_the_cap(engine: Engine, tmp_path: Path) -> None:
    numbers = range(70000, 70130)
    kinds = (f'rdl:RDS{n} a dm:Class ; rdfs:label "KIND {n}" ; skos:definition "Ø {n}" ; rdfs:subClassOf rdl:RDS416834 .' for n in numbers)
    engine.load(LIBRARY + "\n".join(kinds), "urn:exchange:library")
    plant, store = tmp_path / "plant.nt", tmp_path / "store"
    plant.write_text("".join(f"<urn:item:{n}> <urn:stepbridge:vocab#classifiedAs> <http://posccaesar.org/rdl/RDS{n}> .\n" for n in numbers))
    run("import", plant, "--store", store)
    for _ in range(2):
        run("pull", engine.query, "--store", store)
    assert run("sources", "--store", store, "--history").count("\nlibrary-") == 1
    rows = run("query", "--store", store, "--ask", "members", "--param", "class=DEVICE", "--format", "csv")
    assert rows.splitlines()[1:] == [f",,KIND {n},urn:item:{n}" for n in numbers]
    texts = run("query", "--store", store, "--format", "csv", "SELECT ?c { rdl:RDS70129 rdfs:comment ?c }")
    assert texts.splitlines()[1:] == ["Ø 70129"]


@pytest.mark.parametrize("chunk", [20_000, 8_000_000])
def test_push_replaces_the_graph(engine: Engine, tmp_path: Path, chunk: int) -> None:
    store, graph = tmp_path / "store", "urn:exchange/plant"
    run("import", PLANT, "--store", store, "--base", "urn:exchange")
    engine.load("<urn:exchange:old> <urn:exchange:is> 1 .", graph)
    before = graphs(engine)
    run("push", engine.store, "--store", store, "--chunk-bytes", chunk, "--ontology")
    run("export", "--store", store, "--source", "plant", "-o", tmp_path / "plant.nt")
    assert count(engine, graph) == len((tmp_path / "plant.nt").read_text().splitlines())
    assert graphs(engine) == before | {"urn:stepbridge:ontology"}


def test_push_allows_for_merged_literals_and_an_empty_source(engine: Engine, tmp_path: Path) -> None:
    file, store, graph = tmp_path / "values.ttl", tmp_path / "store", "urn:stepbridge:data/values"
    file.write_text("""@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
        <urn:a> <urn:n> 1, 01, "1"^^xsd:long, 1.0, 1e0, true, "1"^^xsd:boolean ; <urn:s> "Ø \\"\\n", "x"@en, "x" ;
        <urn:t> "2020-01-01T01:00:00+01:00"^^xsd:dateTime, "2020-01-01T00:00:00Z"^^xsd:dateTime .""")
    run("import", file, "--store", store)
    run("push", engine.store, "--store", store)
    assert 5 <= count(engine, graph) < 12
    file.write_text("@prefix a: <urn:a> .")
    run("import", file, "--store", store)
    run("push", engine.store, "--store", store)
    assert count(engine, graph) == 0


@pytest.mark.parametrize("engine", ["oxigraph"], indirect=True)
def test_members_is_answered_where_the_sources_were_pushed(engine: Engine, tmp_path: Path) -> None:
    run("import", PLANT, "--store", tmp_path / "store", "--base", "urn:exchange")
    run("push", engine.store, "--store", tmp_path / "store", "--ontology")
    rows = engine.select((ROOT / "questions/members.rq").read_text().replace("$class", '"PUMP"'))
    assert [row["member"] for row in rows if row["iri"].startswith("urn:exchange/")] == ["SN-4711", "SN-5230"]
