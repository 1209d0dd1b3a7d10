"""The pages in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

import faultwise
from faultwise_web import Accounts
from oracle import approx


def mark(page, state, event):
    page.get_by_label("Search").focus()
    page.locator(f'[id="all:{state}:{event}"]').click()
    expect(page.locator(f'[id="all:{state}:{event}"]')).to_have_attribute("aria-pressed", "true")


def menu(page, words):
    if words == "Pictures":
        page.get_by_text("Engineering").click()
    page.get_by_label("Pages").get_by_role("link", name=words, exact=True).click()


def test_marking_equipment_changes_risk_and_advice(start_server, new_page):
    page = new_page()
    page.goto(start_server().url)
    page.get_by_text("Auxiliary busbars").click()
    expect(page.locator("#priorities")).to_contain_text("Risk 0.0318")
    mark(page, "failed", "O1")
    expect(page.locator("#priorities")).to_contain_text("Risk 0.0337")
    expect(page.locator("#advice")).to_contain_text("Keep work away from Reclosing of section 1")


@pytest.mark.sweep
def test_a_whole_incident_on_two_desks(serve, new_page, data):
    Accounts(data).add("ann", "dispatcher", "correct horse")
    Accounts(data).add("bob", "viewer", "correct horse")
    server, ann, bob = serve("hospital"), new_page(), new_page()
    hosts = set()
    ann.on("request", lambda request: hosts.add(request.url.split("/")[2]))
    for page, name in ((ann, "ann"), (bob, "bob")):
        page.goto(f"{server.url}/plants/hospital/")
        page.get_by_label("Name").fill(name)
        page.get_by_label("Password").fill("correct horse")
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator(".goal-band")).to_have_text(["Normal"] * 3)
    expect(bob.locator(".states")).to_have_count(0)

    ann.get_by_label("Note").fill("Earth fault <b>at 03:10</b>")
    mark(ann, "failed", "feed_a.supply")
    mark(ann, "failed", "tie")
    for page in (ann, bob):
        expect(page.locator(".goal.high")).to_contain_text("Fire pump loses power")
        expect(page.locator("#advice li").first).to_contain_text("Restore Feed A utility circuit")
    ann.get_by_text("What has followed").click()
    ann.locator("#consequences li", has_text="Main bus A is dead").get_by_role("link").click()
    expect(ann.locator(".chain")).to_contain_text("because Feed A utility circuit (failed)")
    menu(ann, "Pictures")
    expect(ann.locator("#network .dead")).to_have_text(re.compile("Main bus A"))
    ann.get_by_role("link", name="Fire pump loses power").click()
    expect(ann.locator("#tree .active", has_text="Bus tie breaker")).to_be_visible()
    ann.locator("#tree a", has_text="Generator bus is dead").click()
    expect(ann.locator("#tree")).to_contain_text("Generator 1 cannot take load")

    menu(ann, "What-if")
    mark(ann, "failed", "fuel")
    expect(ann.locator(".supposing")).to_contain_text("not the live state")
    shared = new_page(storage_state=bob.context.storage_state())
    shared.goto(ann.locator("#share").input_value())
    expect(shared.locator(".goal.lost")).to_contain_text("Fire pump")
    menu(ann, "Contingencies")
    expect(ann.locator("#outages")).to_contain_text("This has happened already")
    ann.get_by_role("link", name="Ward feeder breaker", exact=True).click()
    expect(ann.locator(".goal.lost")).to_have_count(2)
    ann.get_by_role("link", name="Back to the live board").click()
    expect(ann.locator(".goal.lost")).to_have_count(0)

    menu(ann, "Take out")
    ann.get_by_label("Equipment").select_option("gen1.engine")
    ann.get_by_role("button", name="Ask").click()
    expect(ann.locator(".verdict")).to_contain_text("No:")
    menu(ann, "Diagnosis")
    ann.get_by_label("What is observed?").select_option(label="Main bus B is dead")
    ann.get_by_role("button", name="Find the causes").click()
    expect(ann.locator(".causes tr").first).to_contain_text("Feed B utility circuit")

    menu(ann, "Board")
    mark(ann, "in_service", "feed_a.supply")
    expect(bob.locator(".goal.high")).to_have_count(0)
    menu(bob, "Handover")
    expect(bob.locator("section.card", has_text="Out of service")).to_contain_text("Bus tie breaker")
    expect(bob.locator("#handover")).to_contain_text("Earth fault <b>at 03:10</b>")
    menu(bob, "Journal")
    expect(bob.locator(".chart svg")).to_have_count(3)
    assert hosts == {server.url.removeprefix("http://")}


@pytest.mark.sweep
def test_an_incident_by_keyboard_alone(serve, new_page):
    page = new_page()
    page.goto(serve("hospital").url)

    def reach(text):
        for _ in range(250):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent.trim()") == text:
                return
        raise AssertionError(f"{text} cannot be reached")

    def follow(text):
        reach(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    def set_state(search, word):
        page.keyboard.press("/")
        page.keyboard.type(search)
        page.keyboard.press("Enter")  # This opens the details, and must change nothing.
        expect(page.locator("#panel")).to_be_focused()
        reach(word)
        page.keyboard.press("Enter")
        expect(page.locator("button:focus")).to_have_attribute("aria-pressed", "true")

    follow("General hospital")
    set_state("essential switchboard b", "Failed")
    expect(page.locator("#advice")).to_contain_text("Restore Essential switchboard B")
    page.keyboard.press("Escape")
    expect(page.locator("#panel")).to_have_count(0)
    follow("Why?")
    expect(page.locator(".chain")).to_contain_text("Essential switchboard B (failed)")
    follow("What-if")
    set_state("ups b battery", "Failed")
    expect(page.locator("#consequences")).to_contain_text("Critical bus B is dead")
    follow("Board")
    follow("Diagnosis")
    follow("Find the causes")
    expect(page.locator(".causes")).to_contain_text("Theatre riser A")
    follow("Board")
    set_state("essential switchboard b", "In service")
    follow("Handover")
    expect(page.locator("#handover")).to_contain_text("revision 2")
    expect(page.locator("#handover")).to_contain_text("Everything is in service")


@pytest.mark.sweep
def test_a_console_that_loses_the_server_says_so_and_recovers(start_server, new_page, plant):
    server, page = start_server(plant), new_page()
    page.goto(f"{server.url}/plants/pumps/")
    expect(page.locator("#stale")).to_be_hidden()
    server.kill()
    expect(page.locator("#stale")).to_contain_text("STALE")
    page.locator('[id="all:failed:a"]').click()
    expect(page.locator("#refusal")).to_contain_text("may not have been recorded")
    start_server(plant, port=server.url.rpartition(":")[2])
    expect(page.locator("#stale")).to_be_hidden()
    mark(page, "failed", "a")
    plant.write_text("faultwise: 1\nrules: [")
    expect(page.locator("#model-error")).to_contain_text("last good version")


def test_a_page_that_hears_nothing_says_that_it_is_stale(serve, new_page, plant):
    page = new_page()
    page.clock.install()
    page.route("**/pulse", lambda route: route.abort())
    page.goto(f"{serve(plant).url}/plants/pumps/")
    page.clock.fast_forward(5000)
    expect(page.locator("#stale")).to_contain_text("STALE")
    page.unroute("**/pulse")
    expect(page.locator("#stale")).to_be_hidden()


@pytest.mark.sweep
def test_a_thousand_items_stay_usable(serve, new_page, write):
    events = "".join(f"  e{i}: {{label: Breaker {i}, probability: 1e-4}}\n" for i in range(1000))
    path = write(
        f"events:\n{events}rules:\n" + "".join(f"  - {{if: e{i} and e{i + 1}, then: x}}\n" for i in range(0, 1000, 2))
    )
    page, url = new_page(), serve(path).url
    page.goto(f"{url}/plants/plant/")
    page.get_by_label("Search").fill("breaker 777")
    expect(page.locator("#all-items > li:visible")).to_have_count(1)
    mark(page, "failed", "e777")
    expect(page.locator("#all-items > li:visible")).to_have_count(1)
    expect(page.locator("#advice")).to_contain_text("Keep work away from Breaker 776")
    menu(page, "Pictures")
    expect(page.locator("#tree")).to_contain_text("and 495 more")


@pytest.mark.sweep
def test_the_redundancy_page(serve, new_page, tmp_path):
    page = new_page()
    page.goto(f"{serve('busbar').url}/plants/busbar/redundancy")
    page.get_by_label("Target risk").fill("lots")
    page.get_by_role("button", name="Plan").click()
    expect(page.locator("#refusal")).to_contain_text("Target risk: lots is not a number")
    page.get_by_label("Target risk").fill("0,1 %")
    page.get_by_role("button", name="Plan").click()
    expect(page.locator("#result")).to_contain_text("proved to be the cheapest")
    expect(page.locator("#trade-off svg")).to_contain_text("this plan")
    with page.expect_download() as download:
        page.get_by_text("Download the changed rule base").click()
    download.value.save_as(tmp_path / "planned.yaml")
    planned = faultwise.analyze(faultwise.load(tmp_path / "planned.yaml")).goals["O5"]
    assert planned.availability == approx((1 - 0.0296 * 0.002) * (1 - 0.0296**2) * (1 - 0.0022**2))
    expect(page.locator("#voting")).to_contain_text("from 0.5598 to 0.9402")
    page.get_by_label("The voter's reliability").fill("0.88")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#voting")).to_contain_text("pays for no element")


@pytest.mark.sweep
def test_the_simulation_page(start_server, new_page):
    url, page, dispatcher = start_server("bridge").url, new_page(), new_page()
    page.goto(f"{url}/plants/bridge/simulation")
    page.get_by_label("Histories").fill("1e9")
    page.get_by_role("button", name="Simulate").click()
    expect(page.locator(".job")).to_contain_text("Simulating", timeout=90_000)
    dispatcher.goto(f"{url}/plants/bridge/")
    mark(dispatcher, "failed", "S1")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#result")).to_contain_text("Cancelled")
    page.get_by_label("Histories").fill("20 000")
    page.get_by_label("Acceptable risk").fill("35%")
    page.get_by_label("Compare the safety programmes").check()
    page.get_by_role("button", name="Simulate").click()
    expect(page.locator(".chart svg").first).to_contain_text("required 0.9995")
    expect(page.locator("#programmes .chosen")).to_contain_text("briefing + lockout + rcd")


def test_the_editor(serve, new_page, plant):
    page, original = new_page(), plant.read_text()
    page.goto(f"{serve(plant).url}/plants/pumps/editor")
    page.locator("#text").fill(original.replace("not manned", "not maned"))
    expect(page.locator("#preview")).to_contain_text("did you mean manned?")
    expect(page.locator("#gutter .error")).to_have_text("4")
    page.locator("#text").fill(original.replace("0.1", "0.5"))
    expect(page.locator("#risks .chosen")).to_have_text(re.compile(r"dry\s*0\.02\s*0\.1"))
    expect(page.locator("#expectations .good")).to_have_text("met")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    assert plant.read_text() == original.replace("0.1", "0.5")
    page.get_by_role("button", name="Roll back to this").click()
    expect(page.locator("#text")).to_have_value(original)


@pytest.mark.sweep
def test_the_report_as_a_page_and_as_a_file(serve, new_page, tmp_path):
    page = new_page()
    page.goto(f"{serve('hospital').url}/plants/hospital/analysis")
    expect(page.locator(".report")).to_be_visible()  # On a slow machine the page comes first, and fills in.
    headings = page.locator(".report h2").all_text_contents()
    assert {"Verdicts", "Recommendations", "Wards lose power", "Efficiency", "Inputs and assumptions"} <= set(headings)
    with page.expect_download() as download:
        page.get_by_text("Download as HTML").click()
    download.value.save_as(tmp_path / "report.html")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    assert (page.locator("h2").all_text_contents(), len(requests)) == (headings, 1)
    expect(page.locator("svg")).to_have_count(3 * 6)
    assert page.pdf().startswith(b"%PDF")
