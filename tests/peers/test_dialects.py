"""Templates and LIS-14, held against their publishers' definitions and NIST's files."""
import re
import tomllib
from pathlib import Path

import pytest
from conftest import PLANT, ROOT, SHARED, assert_conforms, needs_shared, run

pytestmark = needs_shared
SAMPLES = SHARED / "samples/rdf"
EDITIONS = {"part8": "iso-part8-p7tpl", "pca": "pca", "15926org": "15926org-2022"}
FILES = [tomllib.loads(path.read_text()) for path in sorted(ROOT.glob("mappings/templates-*.toml"))]
RULES = [rule for file in FILES for rule in file["template"]]


def signatures() -> dict[tuple[str, str], set[str]]:
    rows = (line.split("\t") for line in (SHARED / "standards/rdf/template-signatures.tsv").read_text().splitlines()[1:])
    return {(edition, re.split("[#/]", iri)[-1]): set(re.findall(r"(\w+)=", roles)) for edition, iri, roles in rows}


def test_each_rule_has_the_published_roles() -> None:
    published = signatures()
    for rule in RULES:
        for profile, name in rule.get("names", {}).items():
            assert {*rule["roles"], *rule.get("roles_in", {}).get(profile, {})} == published[EDITIONS[profile], name], name
        for variant in rule.get("variants", []):
            assert set(rule["roles"]) in [roles for (_, name), roles in published.items() if name == variant], variant


@pytest.mark.parametrize("profile", EDITIONS)
@pytest.mark.parametrize("file", [PLANT, ROOT / "tests/data/every-entity-mim.stp", ROOT / "tests/data/templates.ttl"])
def test_each_written_instance_has_exactly_its_roles(profile: str, file: Path) -> None:
    sets = {name: rule for file in FILES for name, rule in file["template_set"].items()}
    namespace = re.escape(sets[profile]["namespaces"][0])
    text = run("convert", file, "-o", "-", "--to", "ntriples", "--profile", profile)
    instances = re.findall(rf"^(\S+) \S+#type> <{namespace}(\w+)>", text, re.M)
    roles = re.findall(rf"^(\S+) <{namespace}(\w+)>", text, re.M)
    assert len(instances) > 5
    published = signatures()
    for node, name in instances:
        assert sorted(role for other, role in roles if other == node) == sorted(published[EDITIONS[profile], name]), node


def test_lis14_defines_each_term_that_is_written() -> None:
    defined = set(re.findall(r"^(lis:\w+) rdf:type", (SHARED / "standards/rdf/LIS-14.ttl").read_text(), re.M))
    used = set(re.findall(r"lis:\w+", (ROOT / "mappings/lis14.toml").read_text()))
    assert "lis:contains" in used and used <= defined


def test_the_request_for_quotation_becomes_step(tmp_path: Path) -> None:
    out = tmp_path / "rfq.stp"
    run("convert", SAMPLES / "pressure_transmitter_rfq_1.ttl", "-o", out)
    assert_conforms(out, "mim", "ap221", "ap239_ed1")
    assert out.read_text().count("=CLASS_OF_CONTAINMENT_OF_PRODUCT(") == 1
    answer = run("query", "--data", out, "--ask", "may-contain", "--param", "class=CO_R420-PT-5152")
    assert answer.splitlines()[1].startswith("CO_R420-PT-5152,S_R420-PT-5152,")


def test_the_senders_own_query_still_answers(tmp_path: Path) -> None:
    run("import", SAMPLES / "atomic_test_case00001-ItemNumber.ttl", "--store", tmp_path / "s")
    assert run("query", "--store", tmp_path / "s", "-f", SAMPLES / "PumpIdentifier.sparql").split() == ["PumpIdentifier", "P-11100A"]
    ours = "SELECT ?id { ?pump sb:classifiedAs rdl:RDS416834 ; sb:identifier ?id }"
    assert run("query", "--store", tmp_path / "s", ours).split() == ["id", "P-11100A"]
