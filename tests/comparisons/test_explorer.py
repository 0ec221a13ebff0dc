import contextlib

import pytest
from pytest import approx

from comparisons import compare, explore
from mhbsym import System
from tests.examples import DUFFING, VAN_DER_POL

TITLE = "<img src=x onerror=alert(1)></title></script>&amp;"


@pytest.fixture(scope="module")
def browser(program):
    path = program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a page, and check afterwards that it logged nothing and fetched nothing."""

    @contextlib.contextmanager
    def open_page(system, order, width=1200):
        file = tmp_path / "page.html"
        file.write_text(explore(system, order), encoding="utf-8")
        page, noise = browser.new_page(viewport={"width": width, "height": 800}), []
        page.on("console", lambda message: noise.append(message.text))
        page.on("pageerror", noise.append)
        page.on(
            "request",
            lambda request: request.url.startswith(file.as_uri()) or noise.append(request.url),
        )
        page.goto(file.as_uri())
        yield page
        page.close()
        assert noise == []

    return open_page


def assert_agrees(page, report):
    data = page.evaluate("({ ...document.getElementById('verdict').dataset })")
    assert data["equivalent"] == str(report.equivalent).lower()
    assert int(data["terms"]) == len(report.terms)
    assert float(data["maxAliasing"]) == approx(report.max_aliasing, abs=1e-12)
    matrix = report.gram_matrix.join(report.aliasing_matrix).to_numpy()
    assert page.evaluate("view.matrix") == approx(matrix, abs=1e-12)


@pytest.mark.parametrize(
    "system",
    [
        System(DUFFING),
        System(VAN_DER_POL, free_frequencies=[1]),
        System("x' = y + x y; y' + y + x (1 + 0.2 sin 3t) = cos(t + 1)"),
        System("x' + x + x^2 = cos t + cos(sqrt(2) t) + cos(2t)"),
        System("x' + x = sin t"),
    ],
)
def test_the_pages_numbers_equal_pythons(opened, system):
    with opened(system, 2) as page:
        for order, period in ((1, None), (2, None), (1, 9), (2, 39)):
            page.select_option("#order", str(order))
            if period is not None:
                page.fill("#period", str(period))
            for nodes in (1, 2, 7, 20, 40, 41, 81):
                page.fill("#nodes", str(nodes))
                label = page.inner_text("#period-value").replace("π", " pi").strip()
                assert_agrees(page, compare(system, order, nodes, label))


def test_the_keyboard_works_and_the_address_keeps_the_state(opened):
    with opened(System(DUFFING), 1) as page:
        assert "M = 16, 18, 19, 22, 25, 26, 29, 32, 33, 35, 36, 38, 39, 41–120." in page.inner_text(
            "#strip-note"
        )
        page.focus(".spurious")
        assert "(3,0), of frequency 12, folds onto (1,0)" in page.inner_text("#source")
        page.press("#nodes", "ArrowRight")
        page.wait_for_url("**#M=41&*")
        page.reload()
        assert page.get_attribute("#verdict", "data-equivalent") == "true"
        page.goto(page.url.partition("#")[0] + "#M=-3&T=<b>&order=99")
        page.wait_for_url("**#M=1&T=5pi&order=1")


def test_a_title_stays_text_and_the_page_fits_a_phone(opened):
    with opened(System(DUFFING, title=TITLE), 2, width=360) as page:
        assert (page.title(), page.inner_text("h1"), page.locator("img").count()) == (
            TITLE,
            TITLE,
            0,
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
