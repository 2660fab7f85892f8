"""DEXPI's own reference P&ID."""
from pathlib import Path

import pytest

from conftest import SHARED, assert_conforms, needs_shared, run

pytestmark = needs_shared
SAMPLE = SHARED / "samples/dexpi/C01V04-VER.EX01.xml"


def rows(*arguments: str) -> list[str]:
    return run("query", *arguments, "--data", SAMPLE).splitlines()[1:]


def test_it_has_five_tagged_items_of_equipment() -> None:
    query = """SELECT DISTINCT ?tag { ?x a dm:FunctionalPhysicalObject ; sb:identifier ?tag ; sb:hasPart/sb:classifiedAs rdl:RDS415214 .
        [] dm:hasRepresented ?x ; sb:role "tag" } ORDER BY ?tag"""
    assert rows(query) == ["H1007", "H1008", "P4711", "P4712", "T4750"]


def test_the_pump_feeds_the_tank_through_the_exchanger() -> None:
    reached = [row.split(",")[:2] for row in rows("--ask", "downstream", "--param", "tag=P4711")]
    assert reached[:3] == [["1", "H1007"], ["2", "T4750"], ["3", "P4712"]]
    assert rows("--ask", "upstream", "--param", "tag=P4711") == []
    query = """SELECT DISTINCT ?tag { ?x sb:identifier "H1007" ; ^sb:connectedTo+ ?y . ?y sb:identifier ?tag .
        [] dm:hasRepresented ?y ; sb:role "tag" }"""
    assert rows(query) == ["P4711"]


def test_it_comes_back_the_same_through_turtle(tmp_path: Path) -> None:
    first, model, second = (tmp_path / name for name in ["first.ttl", "model.json", "second.ttl"])
    for source, target in [(SAMPLE, first), (first, model), (model, second)]:
        run("convert", source, "-o", target, "--source", "pid", "--strict")
    assert first.read_text() == second.read_text()


@pytest.mark.parametrize("form", ["mim", "arm"])
def test_its_step_file_conforms(form: str, tmp_path: Path) -> None:
    run("convert", SAMPLE, "-o", tmp_path / "out.stp", "--form", form)
    assert_conforms(tmp_path / "out.stp", form, "ap221", "ap239_ed1")
