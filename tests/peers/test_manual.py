"""Runs the commands and queries of the manual and of `--help` in bash, with our own servers in place of the URLs."""
import os
import re
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from conftest import BINARY, PLANT, ROOT, TOKEN, Engine, free_port, run, running

# `cargo test` runs the tutorial and the architecture note, and compares what they print.
PAGES = {path.name: path.read_text() for path in sorted(ROOT.glob("docs/*.md")) if path.stem not in ("tutorial", "architecture")}
COMMANDS = re.findall(r"^  (?!help)([a-z]+)  ", run("--help"), re.M)
CLASSES = "CFIHOS unique code,{0} class name,parent {0} class name\nCFIHOS-3000{1},pump,\n"
FILES = {
    "tag_class.csv": CLASSES.format("tag", "0550"),
    "equipment_class.csv": CLASSES.format("equipment", "0551"),
    "CFIHOS_object_equivalent_mapping.csv":
        "CFIHOS unique code,coding source code,CFIHOS code equivalent value\nCFIHOS-30000550,POSC CAESAR,RDS327239\n",
    "decisions.txt": "reject tag design P-101A register P-101A\n",
    "april.stp": PLANT.read_text().replace("Buffer tank", "Surge tank"),
}


def blocks(page: str, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S)


def ours(text: str) -> list[str]:
    """The commands that use the product. One goes on while a quote is open."""
    return re.findall(r"^(?:\w+=\S+ |source <\()?(?:stepbridge|curl|pyshacl) (?:[^'\n]|'[^']*')*", text, re.M)


def examples(*command: str) -> list[str]:
    """As a terminal of 80 columns shows them, where a longer one would be cut."""
    shown = run(*command, "--help", env={**os.environ, "COLUMNS": "80"})
    return ours("\n".join(re.findall(r"^  (.*)", shown.split("Example")[1], re.M)))


SCRIPTS = {name: found for name, page in PAGES.items() if (found := ours("".join(blocks(page, "sh"))))}
SCRIPTS |= {f"{name} --help": examples(name) for name in COMMANDS} | {"--help": examples()}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with every file that an example names."""
    folder = tmp_path_factory.mktemp("manual")
    for name in ("examples", "questions", "ontologies"):
        shutil.copytree(ROOT / name, folder / name)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for name in ("plant.stp", "plant.stpZ", "march.stp", "survey.stp"):
        shutil.copy(PLANT, folder / name)
    shutil.copy(ROOT / "examples/register.csv", folder)
    shutil.copy(ROOT / "tests/data/library.ttl", folder)
    (folder / ".config/fish/completions").mkdir(parents=True)
    run("convert", PLANT, "-o", folder / "plant.ttl")
    run("import", "plant.stp", "survey.stp", "register.csv", "examples/pid.xml", "--store", "site", cwd=folder)
    for name in ("march.stp", "april.stp") * 2:
        run("import", name, "--store", "site", "--source", "design", cwd=folder)
    return folder


@pytest.mark.parametrize("name", SCRIPTS)
def test_every_command_succeeds(name: str, prepared: Path, tmp_path: Path) -> None:
    folder = Path(shutil.copytree(prepared, tmp_path / "work"))
    address, other = (f"127.0.0.1:{free_port()}" for _ in range(2))
    engine = Engine(*(f"http://{other}/{path}" for path in ("query", "update", "store")))
    environment = {"PATH": f"{Path(BINARY).parent}:{os.environ['PATH']}", "HOME": str(folder), "STEPBRIDGE_TOKEN": TOKEN}
    bash = ["env", *(f"{key}={value}" for key, value in environment.items()), "bash", "-o", "pipefail", "-c"]

    def local(url: re.Match[str]) -> str:
        if url[1] == "127.0.0.1:7878":
            return f"http://{address}/{url[2]}"
        return engine.store if url[2] == "store" else engine.query

    assert SCRIPTS[name]
    with running(["oxigraph", "serve", "--bind", other, "--union-default-graph"], tmp_path, "Listening"), ExitStack() as server:
        engine.load((folder / "library.ttl").read_text(), "urn:library")
        for line in SCRIPTS[name]:
            line = re.sub(r"https?://([^/\s]+)/([^\s>']*)", local, line.split("  #")[0])
            if found := re.search(r"stepbridge serve .*", line):
                server.close()
                line = re.sub(r" --bind \S+", "", found[0])
                server.enter_context(running([*bash, f"exec {line} --bind {address}"], folder, "listening on"))
            else:
                done = subprocess.run([*bash, line.replace("curl ", "curl --fail ")], cwd=folder, capture_output=True, text=True)
                assert done.returncode == 0, f"{line}\n{done.stderr}"


@pytest.mark.parametrize("query", [query for page in PAGES.values() for query in blocks(page, "sparql")])
def test_every_query_finds_something(query: str, prepared: Path, tmp_path: Path) -> None:
    store = shutil.copytree(prepared / "site", tmp_path / "site")
    run("link", "--store", store)
    run("import", prepared / "april.stp", "--store", store, "--source", "plant")
    assert len(run("query", "--store", store, "--format", "csv", query).splitlines()) > 1


def test_every_option_that_a_page_names_exists() -> None:
    known = set(re.findall(r"--[a-z-]+", "".join(run(command, "--help") for command in COMMANDS)))
    of_other_programs = {"--features", "--union-default-graph"}
    for name, page in PAGES.items():
        if name != "performance.md":
            prose = re.sub(r"^```.*?^```", "", page, flags=re.M | re.S)
            assert set(re.findall(r"(?<![-\w])--[a-z][a-z-]+", prose)) - of_other_programs <= known, name
