"""The HTML report, in a real browser."""

import csv
import shlex
import shutil

import pytest

from tests.command import call, read_rows
from tests.reference import ROOT
from tests.routes import needs

sync_api = pytest.importorskip("playwright.sync_api")
pytestmark = needs("chromium")

NAME = "<img src=x onerror=document.title=1> $(id) 'a' | *b*"
MESSAGE = "</td><script>document.title = 2</script>"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Instances of sizes 2, 10 and 3. HiGHS is wrong on the first, which has a tiny weight."""
    home = tmp_path_factory.mktemp("report")
    rows = [(NAME, 5e-11, 1e-10), (NAME, 0.99999999995, 0.9999999999)]
    rows += [("ten", 0.1, 0.1)] * 10 + [("three", "1/3", "1/3")] * 3
    with (home / "w.csv").open("w") as file:
        csv.writer(file).writerows([("instance", "p", "q"), *rows])
    call("compare --input w.csv --problem primal --layer highspy --out out", cwd=home)

    solves = read_rows(home / "out" / "runs.csv")
    with (home / "out" / "runs.csv").open("w") as file:
        writer = csv.DictWriter(file, solves[0])
        writer.writeheader()
        writer.writerows(row | {"message": MESSAGE} for row in solves)
    call("report", home / "out")
    return home / "out"


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


@pytest.fixture
def page(browser, out, tmp_path):
    """The report alone in a folder. It must ask for nothing else and raise no error."""
    address = shutil.copy(out / "report.html", tmp_path / "report.html").as_uri()
    page, events = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: events.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert [event for event in events if not str(event).startswith("data:")] == [address]


def test_it_opens_with_findings_and_closes_with_versions(page, out):
    headings = page.locator("h2").all_inner_texts()
    assert headings == ["compare", "Verdicts and causes", "Versions and hardware"]
    assert "5 of 6 solves" in page.locator(".findings").inner_text()
    assert page.locator("img").first.evaluate("image => image.naturalWidth") > 500
    for link in page.locator("a:not([href^='#'])").all():
        assert (out / link.get_attribute("href")).exists()


def test_a_table_sorts_by_number(page):
    page.locator(".table summary").click()
    assert "family w.csv" in page.locator(".table").inner_text()  # Said once, to save a column.
    table = page.locator(".table table")
    for expected in ("2 2 3 3 10 10", "10 10 3 3 2 2"):
        table.locator("th").first.click()
        assert table.locator("td:first-child").all_inner_texts() == expected.split()


def test_labels_and_messages_stay_text(page):
    page.locator(".failures summary").click()
    cells = page.locator(".failures span, .failures q").all_inner_texts()
    assert {NAME, MESSAGE} <= set(cells)
    assert page.title() == "barysimplex report"


def test_the_failures_can_be_filtered(page):
    page.locator(".failures summary").click()
    for words, count in (("superoptimal highspy", 1), ("wrong glpk", 0)):
        page.locator(".failures input").fill(words)
        assert page.locator(".failures li:visible").count() == count


def test_the_command_beside_a_wrong_solve_reproduces_it(page, out):
    command = page.locator(".failures .command").first.text_content()
    assert NAME in shlex.split(command)
    call(command.removeprefix("barysimplex"), cwd=out)
    (row,) = read_rows(out / "rerun" / "runs.csv")
    assert (row["verdict"], row["optimum"]) == ("wrong", "1.5")
    assert row["objective"] == read_rows(out / "runs.csv")[0]["objective"]


@pytest.mark.parametrize("width", [360, 1280])
def test_the_page_itself_never_scrolls_sideways(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    for summary in page.locator("summary").all():
        summary.click()
    assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.slow
def test_no_heading_of_the_reference_run_is_clipped_on_a_phone(browser, tmp_path):
    for name in ("manifest.json", "runs.csv", "measurements.jsonl"):
        shutil.copy(ROOT / "results" / name, tmp_path)
    call("report", tmp_path)
    page = browser.new_page(offline=True, viewport={"width": 360, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    hidden = page.locator(".main").evaluate_all(
        "all => all.map(e => e.scrollWidth - e.clientWidth)"
    )
    assert hidden == [0] * 9
