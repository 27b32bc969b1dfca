"""The page in Chromium. Every test also fails on a console error, an alert or a request."""

import re
import shutil
from dataclasses import replace

import pytest

from tests.report.conftest import IMAGE, SCRIPT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on the PATH")
playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def address(week, tmp_path_factory):
    warnings = tuple(f"warning number {n}" for n in range(60))
    run = replace(week, result=week.result.model_copy(update={"warnings": warnings}))
    (path := tmp_path_factory.mktemp("page") / "report.html").write_text(run.html(), "utf-8")
    return path.as_uri()


@pytest.fixture(scope="module")
def tab(browser):
    page, faults, requests = browser.new_page(), [], []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: requests.append(request.url))
    return page, faults, requests


@pytest.fixture
def page(tab, address):
    page, faults, requests = tab
    faults.clear()
    requests.clear()
    page.set_viewport_size(LAPTOP)
    page.emulate_media(media="screen")
    page.goto(address)
    yield page
    assert faults == [] and requests == [address]


def cells(page, table, key):
    return page.locator(f"#{table} td.{key}").all_text_contents()


def test_many_warnings_leave_the_days_work_on_the_first_screen(page):
    for selector in (".purchase .value", "#run-out h2", "#actions h2", "#changes h2"):
        assert page.locator(selector).last.bounding_box()["y"] < LAPTOP["height"] - 30
    page.click("#warnings summary")
    assert page.get_by_text("warning number 59").is_visible()


def test_search_takes_every_word_in_any_column(page):
    for words, found in [
        ("BOLT", {"bolt 9", "bolt 10"}),
        ("near ecrou", {"bolt 9"}),
        ("zz", set()),
    ]:
        page.fill("#items input", words)
        assert set(cells(page, "items", "point")) == found
    assert page.text_content("#items .count") == "Nothing matches"
    page.fill("#orders input", "po-77")
    assert cells(page, "orders", "quantity") == ["70"]
    page.fill("#orders input", "2026-12")
    assert cells(page, "orders", "number") == ["PO-77"]


def test_sorting_goes_by_value_and_over_all_pages(page, week):
    quantities = sorted([*week.orders.quantity, 70])
    assert len(quantities) > 25
    for expected in (quantities, quantities[::-1]):
        page.click("#orders th.quantity button")
        assert cells(page, "orders", "quantity") == [f"{e:,.10g}" for e in expected[:25]]
    page.click("#orders button:text('Next')")
    assert cells(page, "orders", "quantity")[-1] == f"{quantities[0]:,.10g}"
    page.click("#items th.point button")
    assert cells(page, "items", "point") == [SCRIPT, "bolt 9", "bolt 10", "valve"]


def test_filters_combine(page, week):
    page.select_option("#orders [aria-label=Supplier]", "tokyo")
    assert len(cells(page, "orders", "point")) == 1 + (week.orders.supplier == "tokyo").sum()
    page.select_option("#orders [aria-label=Status]", "expedite")
    assert cells(page, "orders", "number") == ["PO-77"]
    page.select_option("#items [aria-label=Status]", "runs out")
    assert cells(page, "items", "point") == ["valve"]


def test_an_item_opens_to_its_band_orders_bounds_and_closed_time(page, week):
    page.click("#run-out button.item")
    assert page.text_content("#item h2") == "valve" and page.is_visible("#item-stock .band")
    assert "PO-77: 70 from tokyo" in page.text_content("#item .mark.open title")
    marked = "\n".join(page.locator("#item .mark.new title").all_text_contents())
    assert len(marked.splitlines()) == (week.orders["item"] == "valve").sum()
    assert page.locator("#item .bound").all_text_contents() == ["minimum 5", "maximum 400"]
    assert page.locator("#item .closed rect").count() == 3
    page.hover("#item-stock .chart", position={"x": 70, "y": 50})
    assert page.text_content("#item-stock .readout") == "2027-01-04: forecast 40, closing stock 10"
    page.keyboard.press("Escape")
    assert not page.is_visible("#item")


@pytest.fixture(scope="module")
def imported_address(imported, tmp_path_factory):
    (path := tmp_path_factory.mktemp("page") / "report.html").write_text(imported.html(), "utf-8")
    return path.as_uri()


@pytest.fixture
def imported_page(tab, imported_address):
    page, faults, requests = tab
    faults.clear()
    requests.clear()
    page.set_viewport_size(LAPTOP)
    page.emulate_media(media="screen")
    page.goto(imported_address)
    yield page
    assert faults == [] and requests == [imported_address]


def open_item(page, name):
    page.locator("#items").get_by_role("button", name=name, exact=True).click()


def readout_at(page, selector):
    page.locator(f"#item-demand {selector}").last.hover(force=True)
    return page.text_content("#item-demand .readout")


def test_an_item_shows_its_sales_forecast_customer_orders_and_notes(imported_page):
    page = imported_page
    open_item(page, "pump")
    assert page.text_content("#item-demand h3") == "Sales and forecast, by week"
    assert page.locator("#item-demand rect.sold").count() == 3
    assert page.text_content("#item-demand .cut") == "900"
    assert readout_at(page, "rect.aside") == "2026-12-21: sold 900, set aside"
    assert readout_at(page, "rect.sold") == "2026-12-28: sold 22"
    booked = "2027-01-18: forecast 400, with 400 ordered by customers"
    assert readout_at(page, "rect.booked") == booked
    steady, note = page.locator("#item .notes li").all_text_contents()
    assert "same rate all year" in steady and note == IMAGE
    assert page.locator("img").count() == 0


def test_monthly_sales_are_drawn_at_their_weekly_rate(imported_page):
    page = imported_page
    open_item(page, "fan B")
    assert readout_at(page, "rect.sold") == "2026-12-01: sold 62 in the month"
    december = page.locator("#item-demand rect.sold").last.bounding_box()
    forecast = page.locator("#item-demand .chart .median").bounding_box()
    # 62 in 31 days is 14 a week, which is also the forecast.
    assert december["y"] == pytest.approx(forecast["y"] + forecast["height"] / 2, abs=2)
    assert "its stock of 30 is counted with that of fan B" in page.text_content("#item .notes")


def test_a_slow_mover_with_no_past_sales_shows_its_forecast_and_range(imported_page):
    page = imported_page
    open_item(page, "slow")
    assert page.text_content("#item-demand h3") == "Forecast, by week"
    assert "averages 0.1 a week" in page.text_content("#item-demand .readout")
    assert readout_at(page, ".chart .band").endswith(": forecast 0.1 (0 to 1)")
    page.hover("#item-stock .chart", position={"x": 70, "y": 50})
    assert "forecast 0.1, closing stock 500" in page.text_content("#item-stock .readout")


def test_items_that_are_not_planned_are_on_the_first_screen(imported_page):
    page = imported_page
    assert page.locator("#unplanned").bounding_box()["y"] < 200
    assert page.locator("#unplanned li").all_inner_texts() == [
        "unsourced has no supplier, so it cannot be ordered.",
        f"{SCRIPT} has no sales.",
    ]
    page.select_option("#items [aria-label=Status]", "replaced")
    assert cells(page, "items", "point") == ["fan A"]


def test_an_item_named_like_a_script_tag_stays_text(page):
    page.fill("#items input", "<script>")
    page.click("#items button.item")
    assert page.text_content("#item h2") == f"{SCRIPT} {IMAGE}"
    assert SCRIPT in page.inner_text("#today")
    assert page.locator("script").count() == 2 and page.locator("img, i").count() == 0


def test_a_suppliers_order_prints_alone_and_without_internal_notes(page, week):
    page.evaluate("window.print = () => {}; undefined")
    page.click("[aria-label='Print the order to tokyo']")
    page.emulate_media(media="print")
    paper, line = page.inner_text("body"), week.orders.query("supplier == 'tokyo'").iloc[0]
    assert "tokyo" in paper and "JPY" in paper and f"{line.supplier_value:,.2f}" in paper
    assert "ordered ahead" in line.note and not re.search("ahead|late|near|EUR|warning", paper)
    assert page.title() == "Purchase order, tokyo, 2027-01-04" and sheets_of_paper(page) == 1
    assert page.title() == "Supply plan" and "warning" in page.inner_text("body")


def test_each_order_has_a_page_of_its_own(page):
    page.evaluate("window.print = () => {}; undefined")
    page.click("[data-print=all]")
    page.emulate_media(media="print")
    assert sheets_of_paper(page) == 2


def sheets_of_paper(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf()))


def test_a_phone_needs_no_sideways_scrolling(page):
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    page.click("#run-out button.item")
    widths = [chart.bounding_box()["width"] for chart in page.locator("#item .chart").all()]
    assert len(widths) == 2 and max(widths) < PHONE["width"]


def test_todays_orders_read_without_javascript(browser, address, week):
    page = browser.new_page(java_script_enabled=False)
    page.goto(address)
    text = page.inner_text("#today")
    today = week.orders[week.orders.release == 1]
    assert len(today) == 4 and all(f"{value:,.2f}" in text for value in today.value)
