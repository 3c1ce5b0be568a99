"""Steps that the browser tests share."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def settled(page):
    expect(page.locator("[aria-busy=true], #loading:not(:empty)")).to_have_count(0)


def assert_accessible(page):
    settled(page)
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def button(page, name):
    return page.get_by_role("button", name=name)
