from playwright.sync_api import expect


def test_marking_equipment_changes_risk_and_advice(start_server, new_page):
    page = new_page()
    page.goto(start_server().url + "/plants/busbar/what-if")
    expect(page.locator(".goal")).to_contain_text("0.03179")
    page.click("button[value='failed:O1']")
    expect(page.locator(".goal")).to_contain_text("0.03367")
    expect(page.locator("#advice")).to_contain_text("Keep work away from Reclosing of section 1")
