"""The server, as other people's SPARQL clients use it."""
from urllib.request import Request, urlopen

import pytest
from rdflib import RDF, Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import CSV, GET, JSON, JSONLD, POST, POSTDIRECTLY, RDFXML, TSV, TURTLE, URLENCODED, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from conftest import PLANT, TOKEN, run

GRAPH = "urn:stepbridge:data/plant"
HELD = "SELECT ?id { ?tank rdfs:label 'Buffer tank' ; sb:contains/sb:versionOf/sb:id ?id }"
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")


def client(server: str, query: str, result_format: str = JSON) -> SPARQLWrapper:
    wrapper = SPARQLWrapper(f"{server}/sparql", returnFormat=result_format)
    wrapper.setQuery(query)
    return wrapper


@pytest.mark.parametrize("method, encoding", [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)])
def test_each_way_to_send_a_query(server: str, method: str, encoding: str) -> None:
    for graph, wanted in [(GRAPH, ["2001-10-30/B2"]), ("urn:absent", [])]:
        wrapper = client(server, HELD)
        wrapper.setMethod(method)
        wrapper.setRequestMethod(encoding)
        wrapper.addParameter("default-graph-uri", graph)
        assert [row["id"]["value"] for row in wrapper.queryAndConvert()["results"]["bindings"]] == wanted


def test_each_result_format(server: str) -> None:
    assert client(server, HELD, CSV).queryAndConvert() == b"id\r\n2001-10-30/B2\r\n"
    assert client(server, HELD, TSV).queryAndConvert() == b'?id\n"2001-10-30/B2"\n'
    literals = client(server, HELD, XML).queryAndConvert().getElementsByTagName("literal")
    assert [literal.firstChild.data for literal in literals] == ["2001-10-30/B2"]


@pytest.mark.parametrize("result_format", [TURTLE, RDFXML, XML, JSONLD])
def test_a_constructed_graph(server: str, result_format: str) -> None:
    answer = client(server, "CONSTRUCT { <urn:a> rdfs:label 'Ё' } {}", result_format).queryAndConvert()
    graph = answer if isinstance(answer, Graph) else Graph().parse(data=answer, format="turtle")
    assert list(graph.objects()) == [Literal("Ё")]


def test_an_update_is_refused_with_the_reason(server: str) -> None:
    wrapper = client(server, "INSERT DATA { <urn:a> <urn:b> <urn:c> }")
    wrapper.setMethod(POST)
    with pytest.raises(QueryBadFormed, match="belongs to the tool"):
        wrapper.query()


def test_rdflib_reads_a_source_in_both_protocols(server: str) -> None:
    converted = Graph().parse(data=run("convert", PLANT, "-o", "-", "--to", "turtle"), format="turtle")
    assert isomorphic(Graph().parse(f"{server}/sources/plant"), converted)
    remote = Graph(SPARQLStore(f"{server}/sparql"), identifier=URIRef(GRAPH))
    assert len(remote) == len(converted)
    assert set(remote.subject_objects(RDF.type)) == set(converted.subject_objects(RDF.type))


def test_rdflib_reads_the_service_description(server: str) -> None:
    description = Graph().parse(f"{server}/sparql")
    service = description.value(predicate=SD.endpoint, object=URIRef(f"{server}/sparql"))
    assert URIRef(GRAPH) in description.objects(service, SD.defaultDataset / SD.namedGraph / SD.name)


def test_a_graph_from_rdflib_is_put(server: str) -> None:
    graph = Graph().add((URIRef("urn:a"), RDF.value, Literal("Ё\n<b>", lang="ru")))
    headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/rdf+xml"}
    with urlopen(Request(f"{server}/sources/notes", graph.serialize(format="xml").encode(), headers, method="PUT")) as reply:
        assert reply.status == 201
    assert isomorphic(Graph().parse(f"{server}/sources/notes"), graph)
