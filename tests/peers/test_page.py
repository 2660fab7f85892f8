"""The page, in Chromium, against a real server. Any console error or request to another host fails a test."""
import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import pytest
from conftest import PLANT, TOKEN, run, serving
from playwright.sync_api import Browser, Locator, Page, Route, expect, sync_playwright

DATA = "urn:stepbridge:data/plant/"
SCRIPT = "<script>alert(1)</script>"
FOREIGN = f"""
@prefix sb: <urn:stepbridge:vocab#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix dm: <http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#> . @prefix : <http://example.org/> .
:valve a dm:PhysicalObject ; sb:identifier "XV-1" ; rdfs:label "{SCRIPT}" ; sb:classifiedAs :Valve ;
    sb:connectedTo <javascript:alert(1)> ; sb:hasPart :stem ; rdfs:comment "=1+1" ; :note "a\\t\\"b\\"\\nc\\\\n"@en .
:Valve a rdfs:Class ; rdfs:label "Große Armatur" .
:longer sb:identifier "XV-10" ; sb:connectedTo :valve .
:inner sb:identifier "AXV1" .
:rack sb:identifier "RACK" ; sb:contains {", ".join(f":tube{n}" for n in range(1200))} .
"""
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def plant(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    folder = tmp_path_factory.mktemp("page")
    (folder / "other.ttl").write_text(FOREIGN, encoding="utf-8")
    with serving("--data", PLANT, "--data", folder / "other.ttl", token="") as address:
        yield address


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


class Visitor:
    """A tab, and all that went wrong in it. `refusals` are the HTTP statuses that a test provokes."""

    def __init__(self, page: Page) -> None:
        self.page, self.main = page, page.locator("main")
        self.server, self.faults, self.refusals = None, [], []
        page.on("console", lambda message: message.type == "error" and self.logged(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: (self.faults.append(f"a script ran: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.removeprefix("blob:").startswith(f"{self.server}/") or self.faults.append(sent.url))

    def logged(self, text: str) -> None:
        if not any(f"responded with a status of {status}" in text for status in self.refusals):
            self.faults.append(text)

    def open(self, server: str, view: str = "", **parameters: str) -> None:
        self.server = server
        self.page.goto("about:blank")
        self.page.goto(f"{server}/#/{view}?{urlencode(parameters)}")
        self.settle()

    def settle(self) -> None:
        expect(self.main.locator("h1")).to_be_visible()
        expect(self.page.locator("[aria-busy]")).to_have_count(0)
        if not self.refusals:
            assert self.page.get_by_role("alert").all_inner_texts() == []

    def at(self, title: str) -> None:
        expect(self.main.locator("h1")).to_have_text(title)
        self.settle()

    def section(self, title: str) -> Locator:
        return self.main.locator(f'.card[aria-label="{title}"]')

    def drawn(self) -> list[str | None]:
        return [node.get_attribute("aria-label") for node in self.main.locator("svg:visible a.node").all()]

    def press(self, name: str) -> None:
        self.main.get_by_role("button", name=name, exact=True).click()

    def download(self, name: str) -> str:
        with self.page.expect_download() as started:
            self.press(name)
        return Path(started.value.path()).read_text(encoding="utf-8")

    def drop(self, name: str, text: str) -> None:
        files = self.page.evaluate_handle(
            "([name, text]) => { const files = new DataTransfer(); files.items.add(new File([text], name)); return files }", [name, text])
        self.main.dispatch_event("drop", {"dataTransfer": files})


@pytest.fixture
def visitor(browser: Browser) -> Iterator[Visitor]:
    with browser.new_context() as context:
        visitor = Visitor(context.new_page())
        yield visitor
        assert visitor.faults == []


def search(server: str, text: str, **more: object) -> dict[str, Any]:
    with urlopen(f"{server}/search?{urlencode({'q': text, **more})}") as reply:
        return json.load(reply)


@pytest.mark.parametrize("text, found", [
    ("t 27", [("T_27", "item")]),
    ("a0027", [("T_27", "item")]),
    ("BUFFER", [("T_27", "item")]),
    ("p101", [("P-101A", "slot"), ("P-101B", "slot")]),
    ("vessel", [("VESSEL", "class"), ("PRESSURE-VESSEL", "class")]),
    ("impeller", [("IMP-80", "design")]),
    ("RDS445139", [("RDS445139", "class")]),
    ("xv1", [("XV-1", "item"), ("XV-10", "thing"), ("AXV1", "thing")]),
    ("GROSSE", [("", "class")]),
    # Relationships, installations, cardinalities, views and the ontology are no things.
    *[(text, []) for text in ["stands in", "installed", "batches in", "in service", "containment", "---"]],
])
def test_search_finds_things_best_first(plant: str, text: str, found: list[tuple[str, str]]) -> None:
    assert [(thing["id"], thing["kind"]) for thing in search(plant, text)["things"]] == found


def test_search_counts_beyond_its_limit(plant: str) -> None:
    found = search(plant, "xv1", limit=1)
    assert (found["total"], len(found["things"])) == (3, 1)


def test_search_is_guarded_as_the_data_is_and_the_page_is_not(plant: str) -> None:
    followed_link = {"Sec-Fetch-Site": "cross-site"}
    with urlopen(Request(plant, headers=followed_link)) as reply:
        assert reply.status == 200
    with pytest.raises(HTTPError, match="403"):
        urlopen(Request(f"{plant}/search", headers=followed_link))


def test_the_page_may_load_nothing_from_elsewhere(plant: str) -> None:
    with urlopen(plant) as reply:
        policy = reply.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_from_search_to_an_item_and_back_by_keyboard(visitor: Visitor, plant: str) -> None:
    visitor.open(plant)
    visitor.at("Explore the plant")
    keyboard = visitor.page.keyboard
    keyboard.type("/a 0027\n")
    expect(visitor.main.get_by_role("link", name="T_27")).to_be_focused()
    keyboard.press("Enter")
    visitor.at("T_27")
    expect(visitor.main.locator(".facts")).to_contain_text("SourceplantIdentifiersA-0027")
    assert visitor.section("Classes").get_by_role("link").all_inner_texts() == ["PRESSURE-VESSEL", "TANK"]
    assert visitor.drawn() == ["Inside: SK-1 Gas skid", "Contains: 2001-10-30/B2 Batch of nitrogen"]
    for _ in ["source", "version", "container"]:
        keyboard.press("Tab")
    expect(visitor.page.locator(":focus")).to_have_css("outline-style", "solid")
    keyboard.press("Enter")
    visitor.at("SK-1")
    assert [row.split() for row in visitor.section("Slots").locator("td:last-child").all_inner_texts()] == [
        ["SN-5230", "Feed", "pump,", "replacement"], ["empty"]]
    for title in ["T_27", "Search", "Explore the plant"]:
        visitor.page.go_back()
        visitor.at(title)


def test_a_slot_and_its_items_have_timelines(visitor: Visitor, plant: str) -> None:
    visitor.open(plant, "item", iri=DATA + "slot/P-101A")
    assert visitor.section("History").locator("small").all_inner_texts() == ["2019-05-14 → 2023-09-21", "2023-09-21 → no end date now"]
    first, second = (bar.bounding_box() for bar in visitor.main.locator(".stay").all())
    assert first["width"] > 3 and first["x"] + first["width"] == pytest.approx(second["x"], abs=1)
    assert visitor.drawn() == ["Slot on: SK-1 Gas skid", "Installed now: SN-5230 Feed pump, replacement"]
    visitor.section("History").get_by_role("link", name="SN-4711").click()
    visitor.at("SN-4711")
    expect(visitor.section("History").get_by_role("link")).to_have_text(["P-101A"])
    assert visitor.drawn() == []


def test_classes_versions_and_any_other_iri_open(visitor: Visitor, plant: str) -> None:
    visitor.open(plant, "item", iri="http://data.posccaesar.org/rdl/RDS416834")
    visitor.at("CENTRIFUGAL PUMP")
    expect(visitor.section("Classes").get_by_role("link")).to_have_text(["PUMP"])
    expect(visitor.section("In this class").get_by_role("link")).to_have_text(["SN-4711", "SN-5230"])
    visitor.open(plant, "item", iri=DATA + "product/VESSEL")
    expect(visitor.section("In this class").get_by_role("link")).to_have_text(["PRESSURE-VESSEL"])
    assert visitor.drawn() == ["May contain: GAS gas"]
    visitor.open(plant, "item", iri=DATA + "item/T_27:1")
    visitor.at("T_27")
    expect(visitor.section("Properties").get_by_role("link", name="sb:versionOf")).to_be_visible()
    visitor.open(plant, "item", iri="http://example.org/stem")
    expect(visitor.section("Referred to by").get_by_role("link")).to_have_text(["http://example.org/valve", "sb:hasPart"])


def test_a_long_list_is_cut_and_leads_to_the_rest(visitor: Visitor, plant: str) -> None:
    visitor.open(plant, "item", iri="http://example.org/rack")
    assert len(visitor.drawn()) == 6
    visitor.section("Structure").get_by_role("link", name="and 1,194 more").click()
    visitor.at("SPARQL")
    expect(visitor.section("Answer")).to_contain_text("The first 1,000 rows")
    assert len(visitor.download("CSV").splitlines()) == 1201


def test_data_stays_text(visitor: Visitor, plant: str) -> None:
    def assert_harmless() -> None:
        expect(visitor.main).to_contain_text(SCRIPT)
        assert visitor.main.locator("script").count() == 0
        assert {link.get_attribute("href")[:2] for link in visitor.main.locator("a").all()} == {"#/"}

    for view, parameters in [("search", {"q": SCRIPT}), ("item", {"iri": "http://example.org/valve"})]:
        visitor.open(plant, view, **parameters)
        assert_harmless()
    assert visitor.drawn() == ["Connected to: javascript:alert(1)", "Connected to: XV-10", "Has parts: http://example.org/stem"]
    visitor.section("Structure").get_by_role("link", name="javascript:").click()
    visitor.at("javascript:alert(1)")
    assert_harmless()
    visitor.open(plant, "query", text="SELECT ?o { <http://example.org/valve> ?p ?o }")
    assert_harmless()
    assert 'a\t"b"\nc\\n @en' in visitor.main.locator(".literal").all_text_contents()
    assert "=1+1" in visitor.download("CSV").splitlines()
    assert not re.search(r'^"?=', visitor.download("CSV for spreadsheets"), re.M)


def test_questions_are_asked_from_forms(visitor: Visitor, plant: str) -> None:
    visitor.open(plant, "questions")
    with urlopen(f"{plant}/questions") as reply:
        expect(visitor.main.locator(".tile")).to_have_count(len(json.load(reply)))
    visitor.main.get_by_role("link", name=re.compile("^In slot")).click()
    visitor.main.get_by_label(re.compile("^Slot")).fill("P-101A")
    visitor.main.get_by_label(re.compile("^Date")).fill("2020-01-01")
    visitor.press("Ask")
    expect(visitor.section("Answer")).to_contain_text("SN-4711")
    visitor.page.reload()
    visitor.main.get_by_role("link", name="Open as SPARQL").click()
    visitor.at("SPARQL")
    visitor.section("Answer").get_by_role("link", name="SN-4711").click()
    visitor.at("SN-4711")
    visitor.open(plant, "questions", name="contains", **{"$item": '" } #'})
    expect(visitor.main).to_contain_text("No rows")


def test_the_editor_runs_its_examples_and_shows_errors(visitor: Visitor, plant: str) -> None:
    visitor.open(plant, "query")
    for title in ["Containers and contents", "Containment in Part 2", "Classes by size", "Installations as a graph"]:
        visitor.main.get_by_role("link", name=title).click()
        expect(visitor.main.locator("[aria-current]")).to_have_text(title)
        expect(visitor.section("Answer").get_by_role("link").first).to_be_visible()
    assert "SN-4711" in visitor.download("Turtle")
    editor = visitor.main.get_by_label("Query")
    editor.fill("ASK { ?a sb:contains ?b }")
    editor.press("Control+Enter")
    expect(visitor.main.locator(".empty strong")).to_have_text("Yes")
    expect(editor).to_be_focused()
    visitor.refusals = [400]
    editor.fill("SELECT * {\n ?a nope:b ?c }")
    visitor.press("Run")
    expect(visitor.main.get_by_role("alert")).to_contain_text("nope")


def test_a_dropped_file_is_checked_without_a_token(visitor: Visitor, plant: str) -> None:
    visitor.open(plant)
    visitor.drop("broken.stp", PLANT.read_text().replace("FINITE_INTEGER_INTERVAL(0,2)", "FINITE_INTEGER_INTERVAL(0,0)"))
    expect(visitor.section("Findings").locator(".badge.error").first).to_be_visible()
    expect(visitor.section("Findings")).to_contain_text("T_27")
    expect(visitor.section("Report")).to_contain_text("Instances")
    expect(visitor.section("Import")).to_contain_text("read-only")
    visitor.refusals = [400, 422]
    visitor.drop("cut.stp", PLANT.read_text()[:3000])
    expect(visitor.main.get_by_role("alert")).to_contain_text("cut.stp")


def test_a_file_is_imported_found_downloaded_and_removed(visitor: Visitor, tmp_path: Path) -> None:
    store = tmp_path / "store"
    run("import", PLANT, "--store", store, "--source", "gone")
    run("remove", "gone", "--store", store)
    with serving("--store", store) as server:
        visitor.open(server)
        visitor.at("Nothing here yet")
        assert search(server, "T_27")["total"] == 0
        visitor.main.locator("input[type=file]").set_input_files(PLANT)
        expect(visitor.main).to_contain_text("No findings")
        visitor.refusals = [401]
        visitor.main.get_by_label("Token").fill("wrong")
        visitor.press("Import")
        expect(visitor.main.get_by_role("alert")).to_contain_text("token")
        visitor.main.get_by_label("Token").fill(TOKEN)
        visitor.press("Import")
        visitor.section("Import").get_by_role("link", name="plant").click()
        visitor.at("plant")
        assert search(server, "T_27")["total"] == 1
        expect(visitor.section("Revisions")).to_contain_text("plant.stp")
        assert "'T_27'" in visitor.download("STEP")
        visitor.main.get_by_text("Remove this source").click()
        visitor.press("Remove plant")
        expect(visitor.main).to_contain_text("No sources yet")
        assert search(server, "T_27")["total"] == 0


def test_a_server_that_guards_reading_is_given_the_token(visitor: Visitor, plant: str) -> None:
    # A server on loopback lets everyone read, so the browser's own interception plays the guard.
    def guard(route: Route) -> None:
        if route.request.headers.get("authorization") == f"Bearer {TOKEN}":
            route.continue_()
        else:
            route.fulfill(status=401, body="the token is wrong")

    visitor.page.route(re.compile(re.escape(plant) + "/(sources|sparql|search|questions)"), guard)
    visitor.refusals = [401]
    visitor.open(plant, "item", iri=DATA + "item/T_27")
    visitor.at("This server needs a token")
    visitor.main.get_by_label("Token").fill("wrong")
    visitor.press("Continue")
    expect(visitor.main.get_by_role("alert")).to_contain_text("did not accept")
    visitor.main.get_by_label("Token").fill(TOKEN)
    visitor.press("Continue")
    visitor.at("T_27")
    visitor.page.reload()
    visitor.at("T_27")
    assert len(visitor.drawn()) == 2


@pytest.mark.parametrize("view, parameters, says", [
    ("nowhere", {}, "No such view"),
    ("search", {"q": "zzz"}, "Nothing matches"),
    ("item", {"iri": "urn:absent"}, "No source mentions"),
    ("questions", {"name": "absent"}, "There is no question"),
    ("sources", {"name": "absent"}, "There is no source"),
    ("sources", {"name": "plant", "revision": "9"}, "There is no revision"),
])
def test_an_address_that_leads_nowhere_says_so(visitor: Visitor, plant: str, view: str, parameters: dict[str, str], says: str) -> None:
    visitor.open(plant, view, **parameters)
    expect(visitor.main).to_contain_text(says)


def test_every_view_fits_a_narrow_window(visitor: Visitor, plant: str) -> None:
    visitor.page.set_viewport_size({"width": 375, "height": 700})
    views = [("", {}), ("search", {"q": "p"}), ("item", {"iri": DATA + "slot/P-101A"}), ("questions", {"name": "bom"}),
             ("query", {}), ("sources", {}), ("sources", {"name": "plant"}), ("check", {})]
    for view, parameters in views:
        visitor.open(plant, view, **parameters)
        assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 375, view


def test_an_item_shows_what_linked_sources_say_and_when_that_is_stale(visitor: Visitor, tmp_path: Path) -> None:
    store = tmp_path / "site"
    run("import", PLANT, PLANT.with_name("register.csv"), PLANT.with_name("pid.xml"), "--store", store)
    run("link", "--store", store)
    with serving("--store", store) as server:
        visitor.open(server, "item", iri=f"{DATA}slot/P-101A")
        section = visitor.section("In other sources")
        drawn, listed = section.locator("tbody tr").all()
        for text in ["pid", "same tag P101A", "Connected to"]:
            expect(drawn).to_contain_text(text)
        for text in ["register", "SN-5320", "2023-09-21"]:
            expect(listed).to_contain_text(text)
        expect(section).not_to_contain_text("stale")
        run("remove", "pid", "--store", store)
        visitor.open(server, "item", iri=f"{DATA}slot/P-101A")
        expect(drawn.locator(".badge")).to_have_text(["gone", "stale"])
        expect(listed.locator(".badge")).to_have_count(0)
