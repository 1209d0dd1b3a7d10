"""The board in real Chromium, on a small screen and in a hurry."""

import pytest
from playwright.sync_api import expect


@pytest.fixture
def board(serve, new_page):
    page, url = new_page(viewport={"width": 1366, "height": 600}), serve("town").url
    page.report = lambda name, state: page.request.put(
        f"{url}/api/v1/models/town/equipment/{name}", data={"state": state}
    )
    page.goto(f"{url}/plants/town/?item=TN")
    return page


@pytest.mark.sweep
def test_a_long_checklist_says_what_is_below_and_follows_the_next_step(board):
    for section in ("M3", "H2", "R4", "W2"):
        plan = board.report(section, "failed").json()["restoration"]
    assert len(plan["steps"]) > 10
    expect(board.locator("#steps > li")).to_have_count(len(plan["steps"]))
    # Measured and compared in one go, since the page redraws the list as each report reaches it.
    board.wait_for_function("""() => {
        const cue = document.querySelector("#below button"), edge = cue.getBoundingClientRect().top;
        const steps = [...document.querySelectorAll("#steps > li")];
        const hidden = steps.filter(step => step.getBoundingClientRect().bottom > edge + 3).length;
        return hidden > 0 && cue.textContent.includes(` ${hidden} more steps`);
    }""")
    for step in plan["steps"][:-1]:
        board.report(step["switch"], "open" if step["action"] == "open" else "closed")
    expect(board.locator("#steps .later")).to_have_count(0)
    expect(board.locator("#step-done")).to_be_in_viewport(ratio=1)


def test_a_second_click_lands_on_no_other_button(board):
    board.get_by_role("button", name="Lock").click()
    board.get_by_role("button", name="Unlock").hover()
    board.mouse.down(click_count=2)
    board.mouse.up(click_count=2)
    assert board.evaluate("isBusy") is False
    board.evaluate("""document.addEventListener("redrawn", () => {
        window.held = document.querySelector("#locating button")?.ariaDisabled ?? window.held })""")
    assert list(board.report("CBM", "tripped").json()["locks"]) == ["TN"]
    expect(board.locator("#locating")).to_be_visible()
    assert board.evaluate("window.held") == "true"


def test_nothing_is_lost_while_a_change_is_being_saved(board):
    held = []
    board.route("**/plants/town/?item=TN", lambda route: held.append(route), times=1)
    board.get_by_role("button", name="Lock").click()
    board.get_by_label("Note").fill("Crew at work")
    board.get_by_role("button", name="Tag").click()
    while not held:  # Playwright calls a route's handler only while it is itself waiting.
        board.wait_for_timeout(10)
    held[0].continue_()
    expect(board.get_by_role("button", name="Unlock")).to_be_visible()
    expect(board.get_by_label("Note")).to_have_value("Crew at work")
    expect(board.locator("#refusal")).to_contain_text("Not recorded")


@pytest.mark.sweep
def test_the_jump_goes_to_the_fault_that_is_still_sought(board):
    board.report("S6", "failed")
    board.report("F4", "tripped")
    expect(board.locator("#locating")).to_be_visible()
    board.get_by_role("button", name="Jump to the fault").click()
    expect(board.locator('#diagram .item[data-kind="section"][data-name="S4"]')).to_be_in_viewport()
