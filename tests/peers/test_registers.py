"""Registers that openpyxl writes, and CFIHOS's own tables."""
import csv
import subprocess
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from conftest import BINARY, ROOT, SHARED, assert_conforms, needs_shared, run
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

REGISTER = ROOT / "examples/register.csv"


def triples(path: Path) -> str:
    return run("convert", path, "--source", "r", "--to", "ntriples", "-o", "-")


def refusal(path: Path) -> str:
    done = subprocess.run([BINARY, "convert", path, "--to", "ntriples", "-o", "-"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    return done.stderr


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("iso_dates", [False, True])
def test_a_workbook_gives_the_graph_of_its_csv(tmp_path: Path, epoch: datetime, iso_dates: bool) -> None:
    workbook = openpyxl.Workbook(iso_dates=iso_dates)
    workbook.epoch = epoch
    for row in csv.reader(REGISTER.read_text().splitlines()):
        workbook.active.append([datetime.fromisoformat(cell) if cell[:2] == "20" else cell or None for cell in row])
    workbook.save(path := tmp_path / "r.xlsx")
    assert triples(path) == triples(REGISTER)
    with path.open("rb") as file:
        assert run("convert", "-", "--source", "r", "--to", "ntriples", "-o", "-", stdin=file) == triples(REGISTER)


def test_a_formula_without_a_result_is_no_empty_cell(tmp_path: Path) -> None:
    workbook = openpyxl.Workbook()
    workbook.active.append(["Tag", "Serial"])
    workbook.active.append(["A", "=1+1"])
    workbook.save(path := tmp_path / "r.xlsx")
    assert 'row 2: Serial "=1+1" in column B is a formula without a result' in refusal(path)


def test_an_open_document_spreadsheet_is_refused_by_name(tmp_path: Path) -> None:
    with zipfile.ZipFile(path := tmp_path / "r.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    assert "an OpenDocument spreadsheet" in refusal(path)


@needs_shared
@pytest.mark.parametrize("form", ["mim", "arm"])
def test_a_register_as_step_conforms(tmp_path: Path, form: str) -> None:
    run("convert", REGISTER, "-o", tmp_path / "r.stp", "--form", form)
    assert_conforms(tmp_path / "r.stp", form, "ap239_ed1")


@needs_shared
def test_the_cfihos_tables_find_pumps_by_code_and_by_rds_number(tmp_path: Path) -> None:
    (register := tmp_path / "r.csv").write_text("Tag,Serial,Class\nA,,CFIHOS-30000521\n,7,RDS416834\nT,,RDS445139\n")
    tables = sorted((SHARED / "samples/cfihos").glob("*.csv"))
    run("import", register, *tables, "--store", store := tmp_path / "store")
    run("validate", "--store", store, "--strict")
    for name, members in [("pump", ["7", "A"]), ("centrifugal pump", ["7", "A"]), ("bicycle", [])]:
        found = run("query", "--store", store, "--ask", "members", "--param", f"class={name}", "--format", "csv")
        assert [row["member"] for row in csv.DictReader(found.splitlines())] == members
