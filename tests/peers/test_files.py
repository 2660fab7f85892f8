"""Other programs read what stepbridge writes."""
import pyshacl
import pytest
import rdflib
from rdflib.compare import isomorphic
from steputils import p21

from conftest import PLANT, ROOT, assert_conforms, needs_shared, run

EVERY = {form: ROOT / f"tests/data/every-entity-{form}.stp" for form in ("mim", "arm")}
DM = rdflib.Namespace("http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#")


def graph(source, *flags):
    return rdflib.Graph().parse(data=run("convert", source, "-o", "-", *flags), format="turtle")


def conforms(data, **options):
    return pyshacl.validate(data, shacl_graph=str(ROOT / "ontologies/shapes.ttl"), **options)[0]


@pytest.mark.parametrize("source", [PLANT, *EVERY.values()])
def test_our_rdf_meets_the_shapes(source):
    assert conforms(graph(source))
    assert conforms(graph(source, "--class-containment", "containment"), ont_graph=str(ROOT / "ontologies/iso15926-2.ttl"))


@pytest.mark.parametrize("fault", ["missing role", "class in an individual's role", "disjoint types"])
def test_a_broken_graph_fails_the_shapes(fault):
    data = graph(PLANT)
    containment, content = next(data.subject_objects(DM.hasLocated))
    if fault == "missing role":
        data.remove((containment, DM.hasLocated, None))
    elif fault == "disjoint types":
        data.add((content, rdflib.RDF.type, DM.Class))
    else:
        data.set((containment, DM.hasLocated, next(data.subjects(rdflib.RDF.type, DM.ClassOfArrangedIndividual))))
    assert not conforms(data)


@pytest.mark.parametrize("name, syntax", [("ntriples", "nt"), ("rdfxml", "xml"), ("jsonld", "json-ld")])
def test_rdflib_reads_every_syntax_alike(name, syntax):
    assert isomorphic(rdflib.Graph().parse(data=run("convert", PLANT, "-o", "-", "--to", name), format=syntax), graph(PLANT))


def test_steputils_reads_our_step(tmp_path):
    (tmp_path / "p.ttl").write_text(run("convert", EVERY["mim"], "-o", "-").replace("Wing one", "Крыло 'one'"))
    run("convert", tmp_path / "p.ttl", "-o", tmp_path / "p.stp")
    file = p21.readfile(str(tmp_path / "p.stp"))
    simple = [instance.entity for instance in file if p21.is_simple_entity_instance(instance)]
    containment = next(entity for entity in simple if entity.name == "CONTAINMENT_OF_INDIVIDUAL_PRODUCT")
    ends = [file[file[version].entity.params[2]].entity.params[:2] for version in containment.params[3:]]
    assert [tuple(end) for end in ends] == [("W-1", "Крыло 'one'"), ("FUEL-3", "Fuel")]


@needs_shared
@pytest.mark.parametrize("source", EVERY.values())
@pytest.mark.parametrize("form", EVERY)
def test_every_entity_is_written_as_iso_lays_it_out(source, form, tmp_path):
    run("convert", source, "-o", tmp_path / "out.stp", "--form", form)
    assert_conforms(tmp_path / "out.stp", form, "ap221", "ap239_ed1")
