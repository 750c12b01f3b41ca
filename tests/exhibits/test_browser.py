"""The report in headless Chromium."""

import shutil

import pytest


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed (on Debian: apt-get install chromium)")
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(chromium, tmp_path):
    """Opens a result's report, and afterwards checks that it was silent and fetched nothing."""
    page, path, events = chromium.new_page(), tmp_path / "report.html", []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: events.append(request.url))

    def open_report(result):
        result.report(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert events == [path.as_uri()]


def column(page, table, place):
    cells = page.locator(f"{table} tbody tr:first-child td:nth-child({place})")
    return cells.all_text_contents()


@pytest.mark.slow
def test_the_ranking_sorts_by_figures_and_by_names(opened, full):
    page = opened(full)
    assert column(page, "#ranking-table", 2) == [fit.family for fit in full]
    heading = page.locator("#ranking-table").get_by_role("button", name="AD tail")
    by_tail = [fit.family for fit in sorted(full, key=lambda fit: fit.criteria["ad_tail"])]
    heading.click()
    assert column(page, "#ranking-table", 2) == by_tail
    heading.press("Enter")
    assert column(page, "#ranking-table", 2) == by_tail[::-1]
    page.locator("#ranking-table").get_by_role("button", name="model").click()
    assert column(page, "#ranking-table", 2) == sorted(by_tail)
    remarked = page.locator("#ranking-table tbody", has_text="infinite mean")
    assert "inverse_exponential" in remarked.inner_text()

    # An infinite figure sorts above the rest.
    page.locator("#risk summary").click()
    page.locator("#risk details").get_by_role("button", name="CTE 99%").click()
    by_cte = sorted(full, key=lambda fit: fit.risk["cte"]["0.99"]["value"])
    assert column(page, "#risk details", 2) == [fit.family for fit in by_cte]
    assert column(page, "#risk details", 9)[-1] == "∞"


def test_it_fits_a_phone_and_a_sheet_of_paper(opened, full):
    page = opened(full)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    for width, media in ((360, "screen"), (695, "print")):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_names_and_messages_stay_text(opened, awkward, markup):
    page = opened(awkward)
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 1
    assert page.locator("h1").inner_text() == "it's & $x$ {{7}}.csv"
    assert markup in page.locator("#data svg text").all_text_contents()
    assert markup in page.locator("#ranking").text_content()
    assert set(column(page, "#segment-table", 1)) == {markup, "火災\\u202e\\x1b[31m"}
