"""Every view on small and large screens, with large text, and by the keyboard."""

from tests.web.conftest import MARKUP
from tests.web.pages import expect, press, row

# The widths by which the page, the view and any tempo are cut off.
OVERFLOWS = """() => [document.documentElement, main, ...document.querySelectorAll("td.tempo")]
    .map((each) => each.scrollWidth - each.clientWidth).filter(Boolean)"""
# The controls that the keyboard can neither reach nor replace by a key that they name.
OUT_OF_REACH = """() => [...document.querySelectorAll("main *")]
    .filter((each) => each.onclick && each.tabIndex < 0 && each.checkVisibility())
    .filter((each) => !each.closest("[data-group]")?.querySelector("[tabindex='0']"))
    .filter((each) => !each.matches(".map *, .menu"))
    .map((each) => each.outerHTML)"""


def test_every_view_fits_and_can_be_reached(library, page):
    library.cluster()
    library.set_tempo("Bell", 121.5)
    press(page, "Add all to the set")
    row(page, MARKUP).click()
    expect(page.locator("td.cluster").first).to_be_visible()
    expect(page.locator("td.duration").first).to_be_visible()
    expect(page.locator("[data-sorts=album]:visible")).to_have_count(1)
    page.click("#to-tag")
    press(page, "See the plan")
    page.emulate_media(color_scheme="dark")
    views = {
        "track?id=1": "#copies, #answers",
        "find?id=4&by=version": "#versions",
        "clusters?cluster=1": ".description",
        "settle": ".guess",
        "set": "td.why b",
        "tag": "#run-groups li",
        "library?panel=1": "#wheel",
    }
    for address, content in views.items():
        page.evaluate("address => { location.hash = address }", address)
        page.wait_for_selector(content, state="attached")
        for width, text in ((1920, 100), (1280, 100), (800, 100), (390, 200), (360, 100)):
            page.set_viewport_size({"width": width, "height": 800})
            page.evaluate("size => { document.documentElement.style.fontSize = size }", f"{text}%")
            assert page.evaluate(OVERFLOWS) == [], (address, width, text)
        assert page.evaluate(OUT_OF_REACH) == [], address
    expect(page.locator("#wheel")).to_be_in_viewport()
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(18, 18, 23)"
