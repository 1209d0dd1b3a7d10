"""The town's board in real Chromium, fed by a real Modbus server and a real OPC UA server."""

import re

import pytest
from playwright.sync_api import expect

from devices import modbus, opcua, opcua_server  # noqa: F401

# ruff: noqa: F811
SCREEN = {"width": 1440, "height": 900}
OVERFLOW = "[document.documentElement, document.getElementById('assessment')].map(e => e.scrollHeight - e.clientHeight)"


def item(page, kind, name):
    return page.locator(f'#diagram .item[data-kind="{kind}"][data-name="{name}"]')


@pytest.mark.sweep
def test_an_incident_from_the_trip_to_the_handover(start_server, new_page, write, modbus, opcua):
    modbus.set({("discrete_input", 0): 1})
    opcua.set("TN.closed", False)
    signals = write(f"""
        plant: town
        devices:
          rtu: {{modbus: "{modbus.address}", every: 100 ms}}
          scada: {{opcua: "{opcua.address}", every: 100 ms}}
        points:
          - {{device: rtu, discrete_input: 0, name: CBM, if_set: closed, if_clear: open}}
          - {{device: scada, node: "ns=2;s=TN.closed", name: TN, if_set: closed, if_clear: open}}
    """)
    page, url = new_page(viewport=SCREEN), start_server("town", "--signals", signals).url
    page.goto(f"{url}/plants/town/")
    page.evaluate("window.isFirstLoad = true")
    status, step = page.locator(".status"), page.locator("#checklist .next")
    expect(page.locator("#devices .good")).to_have_count(2)
    expect(status).to_contain_text("All normal")

    # The Market feeder has 588 customers and 2,080 kW in town.yaml.
    modbus.set({("discrete_input", 0): 0})
    expect(status).to_contain_text("588 customers off · 2.08 MW")
    expect(status).to_contain_text("Market breaker tripped, cause unknown")
    expect(item(page, "switch", "CBM")).to_have_attribute("data-state", "tripped")
    expect(page.locator("#checklist")).to_have_count(0)

    # The fault is on M3, between DM3a and DM3b.
    places, read = page.locator(".places li"), 0
    while places.count() > 1:
        switch = page.locator("#locating .next a").inner_text()
        has_passed = switch in ("DM1b", "DM2a", "DM2b", "DM3a")
        page.get_by_role("button", name="Fault passed" if has_passed else "Not passed").click()
        read += 1
        expect(page.locator(".reading")).to_have_count(read)
    expect(places).to_contain_text("High Street–Market cable")
    page.get_by_role("button", name="Found here").click()

    expect(step).to_contain_text("Open DM3a")
    page.get_by_role("button", name="Done").dblclick()
    expect(step).to_contain_text("Open DM3b")
    expect(item(page, "switch", "DM3b")).to_have_attribute("data-steps", "2")
    page.get_by_label("Note").fill("The handle is seized")
    page.get_by_role("button", name="Did not operate").click()
    expect(page.locator("#checklist .stuck")).to_contain_text("DM3b did not open")
    expect(item(page, "switch", "DM3b")).to_have_attribute("data-locked", "true")
    expect(step).to_contain_text("Open DM4a")
    assert page.evaluate(OVERFLOW) == [0, 0]
    page.get_by_role("button", name="Done").click()
    expect(page.locator(".steps .done")).to_have_count(2)
    for done in (3, 4):  # The control system closes these two, and their signals tick the steps.
        expect(step).to_contain_text("Close")
        if "North tie" in step.inner_text():
            opcua.set("TN.closed", True)
        else:
            modbus.set({("discrete_input", 0): 1})
        expect(page.locator(".steps .done")).to_have_count(done)

    # Only Market and Church Lane, which no switch now parts from the fault, stay off.
    expect(status).to_contain_text("290 customers off · 630 kW")
    expect(page.locator("#advice li").first).to_contain_text("Repair High Street–Market cable")
    expect(page.locator('#diagram .item[data-kind="load"][data-state="dead"]')).to_have_count(2)

    for name, device in (("rtu", modbus), ("scada", opcua)):
        device.stop()
        expect(page.locator("#advice")).to_contain_text(f"Check the device {name}")
        expect(page.locator("#diagram .badge")).to_have_text("stale")
        expect(status).to_contain_text("290 customers off")
        device.start()
        expect(page.locator("#devices .good")).to_have_count(2)
        expect(page.locator("#diagram .badge")).to_have_count(0)
    assert page.evaluate("window.isFirstLoad")

    page.get_by_role("link", name="Handover").click()
    expect(page.locator("#story")).to_contain_text(
        "588 customers (2.08 MW) at worst. Still off: 290 customers (630 kW)"
    )
    expect(page.locator(".story li")).to_have_text(
        [
            re.compile(words)
            for words in (
                r"rtu\s+Market breaker tripped, cause unknown",
                *["The indicator at"] * read,
                "High Street–Market cable failed, which explains the trip of Market breaker",
                "DM3a was opened, as planned",
                "DM3b did not open, and was locked. The handle is seized",
                "DM4a was opened",
                *[r"rtu\s+Market breaker was closed|scada\s+North tie was closed"] * 2,
            )
        ]
    )


def test_the_diagram_by_mouse_and_by_keyboard(serve, new_page):
    page = new_page(viewport=SCREEN)
    page.goto(f"{serve('town').url}/plants/town/")
    panel = page.locator("#panel")

    def view():
        return [float(number) for number in page.locator("#diagram > svg").get_attribute("viewBox").split()]

    whole = view()
    item(page, "switch", "TN").click()
    page.get_by_label("Note").fill("Crew at work")
    panel.get_by_role("button", name="Lock").click()
    expect(panel).to_contain_text("Crew at work")
    page.keyboard.press("/")
    page.keyboard.type("station high cable")
    page.keyboard.press("Enter")
    expect(item(page, "section", "M2")).to_have_class(re.compile("picked"))
    panel.get_by_role("button", name="Failed").click()
    expect(page.locator("#checklist")).to_contain_text("Close Old Town tie")
    page.keyboard.press("Escape")
    expect(page.locator("#diagram")).to_be_focused()

    page.keyboard.press("f")
    assert view()[2] < whole[2]
    page.keyboard.press("0")
    page.mouse.move(400, 400)
    page.mouse.wheel(0, -400)
    expect(page.locator("#diagram > svg")).to_have_class(re.compile("fine"))
    zoomed = view()
    page.mouse.down()
    page.mouse.move(300, 400, steps=2)
    page.mouse.up()
    assert view()[0] - zoomed[0] == pytest.approx(
        100 * zoomed[2] / page.locator("#diagram").bounding_box()["width"], 0.01
    )
    expect(panel).to_have_count(0)  # A drag chooses nothing.
    moved = view()
    page.get_by_role("button", name="Done").click()
    expect(page.locator(".steps .done")).to_have_count(1)
    assert view() == pytest.approx(moved)

    page.get_by_role("button", name="Show all").click()
    item(page, "load", "town_hall").locator(".hit").click(force=True)
    expect(panel).to_contain_text("Town hall is dead, because")
    page.keyboard.press("Escape")
    expect(page.locator("#diagram")).to_be_focused()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(panel.locator("h2")).to_have_text("Clinic")

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("link", name="Print").click()
    expect(page.locator("#order .steps li")).to_have_count(5)
    assert page.pdf().startswith(b"%PDF")
