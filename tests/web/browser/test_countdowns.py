"""The data centre in real Chromium, with the server's clock in the test's hands."""

import re

import pytest
from playwright.sync_api import expect

OVERFLOW = "[document.documentElement, document.getElementById('assessment')].map(e => e.scrollHeight - e.clientHeight)"


@pytest.fixture
def centre(clock, serve, new_page):
    desk = serve("data-centre")
    return desk, new_page(viewport={"width": 1440, "height": 900}, base_url=desk.url)


@pytest.mark.sweep
def test_a_blackout_runs_the_batteries_out(centre, clock):
    desk, page = centre
    page.goto("/plants/data-centre/?item=blackout")
    page.evaluate("window.isFirstLoad = true")
    advice, forecast = page.locator("#assessment"), page.locator("#forecast")
    servers = page.locator(".goal", has_text="The servers lose power").get_by_role("timer")
    expect(forecast).to_contain_text("Chance from 08:00 to 19:00")
    expect(forecast).to_contain_text("million")

    page.get_by_label("Expected back").fill("8 min")
    page.locator("#panel").get_by_role("button", name="Present").click()
    expect(advice).to_contain_text("The site runs on its generators.")
    assert "million" not in forecast.inner_text()

    # The cooling rides through for 10 minutes, and the batteries last for 15.
    clock.minutes = 1
    desk.report("gen_gear", model="data-centre")
    expect(servers).to_have_text(re.compile(r"0:15:00|0:14:5\d"))
    expect(advice).to_contain_text("Both UPS are draining their batteries.")
    expect(advice).not_to_contain_text("Prepare for")
    expect(page.locator(".status h2")).to_contain_text("The server hall overheats in 0:")
    expect(page.locator("#countdowns")).to_contain_text("UPS A has run out of battery")
    clock.minutes = 1.5
    expect(servers).to_have_text(re.compile(r"0:14:2\d"))  # The server says 0:14:30, and the page runs on.

    page.get_by_label("Expected back").fill("half typed")
    clock.minutes = 9
    expect(advice).to_contain_text("Ask about Regional blackout: overdue since 08:08.")
    expect(advice).to_contain_text("Prepare for")
    expect(page.get_by_label("Expected back")).to_have_value("half typed")
    expect(forecast).to_contain_text("Helps most")
    assert page.evaluate(OVERFLOW) == [0, 0]

    clock.minutes = 12
    expect(page.locator(".status h2")).to_have_text("The server hall overheats")
    expect(servers).to_have_text(re.compile(r"0:04:00|0:03:5\d"))
    clock.minutes = 16
    expect(page.locator(".status h2")).to_have_text("2 of 2 goals lost")
    expect(servers).to_have_count(0)
    assert (page.evaluate("window.isFirstLoad"), desk.situation("data-centre")["revision"]) == (True, 2)
    page.get_by_role("link", name="Handover").click()
    expect(page.locator("#story")).to_contain_text("UPS A has run out of battery. Lost: “The servers lose power”.")


def test_times_are_typed_on_the_board_and_in_a_what_if(centre):
    desk, page = centre
    desk.report("gen_gear", model="data-centre")
    page.goto("/plants/data-centre/?item=gen_gear")
    page.get_by_label("Expected back").fill("soon")
    page.keyboard.press("Enter")
    expect(page.locator("#refusal")).to_contain_text("the time of return")
    page.get_by_label("Expected back").fill("16:30")
    page.keyboard.press("Enter")
    expect(page.locator("#panel")).to_contain_text("expected until 16:30")
    page.get_by_role("button", name="Clear the time").click()
    expect(page.locator("#panel")).not_to_contain_text("expected until")

    page.goto("/plants/data-centre/what-if?failed=gen_gear&since=gen_gear=1h&item=blackout")
    page.get_by_label("Out for").fill("4 min")
    page.keyboard.press("Enter")
    expect(page.locator(".status h2")).to_have_text("The server hall overheats in 0:06:00")


@pytest.mark.sweep
def test_a_conflict_is_cleared_by_the_move_that_is_proposed(centre):
    _, page = centre
    page.goto("/plants/data-centre/works")
    for equipment, start, end in (("gen1.engine", "08:00", "16:00"), ("gen2.engine", "14:00", "20:00")):
        page.locator("[name=equipment]").select_option(equipment)
        page.locator("#add-work [name=start]").fill(f"2027-03-02T{start}")
        page.locator("#add-work [name=end]").fill(f"2027-03-02T{end}")
        with page.expect_navigation():  # The next work must not be typed into the page that is leaving.
            page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator("#conflicts")).to_contain_text("2 hours")
    page.get_by_role("button", name="Accept the move").click()
    expect(page.locator(".verdict")).to_have_text("The plan of 2 works is acceptable.")
    page.locator("#work-1").get_by_role("button", name="Cancel it").click()
    expect(page.locator(".verdict")).to_have_text("The plan of 1 work is acceptable.")
