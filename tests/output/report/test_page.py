"""The report in a real browser."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from made_up_events import HOSTILE_NAMES, made_up_events, made_up_summary
from scene import FORMATION, START, scene
from sgp4.api import Satrec, jday

from orbsieve.api.screen import screen
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.read import read_catalog

EVENTS = made_up_events(2000)
PASSES = EVENTS.filter(kind="pass")


def cells(page, column):
    return page.locator(f"tbody td:nth-child({column})").all_text_contents()


def numbers(page, column):
    return [float(cell.replace(",", "")) for cell in cells(page, column)]


def drawn_separation(page):
    """[seconds, km] of the curve on show."""
    return np.array(page.locator("#separation .curve").evaluate("path => path.points"), float)


def test_search_sort_and_select(show):
    page = show(EVENTS, made_up_summary(EVENTS))
    assert numbers(page, 4) == pytest.approx(PASSES["miss_km"].sort()[:15], abs=6e-4)

    page.fill("#search", "sat-49")
    found = PASSES.filter(pl.any_horizontal(pl.col("name_1", "name_2").str.contains("SAT-49")))
    assert page.text_content("#count").startswith(f"1 to 15 of {len(found)} · ")

    for _ in range(2):
        page.click("text=Speed (km/s)")
    page.click("#next")
    fastest = found.sort("speed_km_s", descending=True)[15:30]
    assert numbers(page, 5) == pytest.approx(fastest["speed_km_s"], abs=6e-4)

    page.click("tbody tr:nth-child(3)")
    page.keyboard.press("ArrowDown")
    event = fastest.row(3, named=True)
    assert page.locator("#pair bdi").all_text_contents() == [event["name_1"], event["name_2"]]
    assert page.text_content("#when").startswith(
        f"{event['tca'] + timedelta(microseconds=500):%F %T.%f}"[:-3]
    )
    dot, ring = page.locator("#plane .second"), page.locator("#plane .ring").first
    x, y = (float(dot.get_attribute(a)) - float(ring.get_attribute(a)) for a in ("cx", "cy"))
    ring_km = next(km for km in (0.1, 0.2, 0.5, 1, 2, 5) if km >= event["miss_km"])
    km_per_pixel = ring_km / float(ring.get_attribute("r"))
    assert np.hypot(x, y) * km_per_pixel == pytest.approx(event["miss_km"], rel=1e-3)
    assert -y * km_per_pixel == pytest.approx(event["radial_km"], abs=0.02 * event["miss_km"])

    page.fill("#search", "nothing like it")
    assert page.text_content("#count") == "No conjunction matches"
    assert not page.is_visible("#plane")


def test_charts_count_the_events_and_filter_the_table(show):
    page = show(EVENTS, made_up_summary(EVENTS))
    page.click("#kinds [value=All]")
    for chart in ("time", "altitude"):
        tips = page.locator(f"#{chart} title").all_text_contents()
        counts = [int(tip.split()[-2]) for tip in tips]
        assert sum(counts) == len(EVENTS)
        for bin in (0, len(tips) // 3, len(tips) - 1):
            page.locator(f"#{chart} .bin").nth(bin).click()
            assert page.text_content("#count").endswith(f" of {counts[bin]}")
            page.click("#chips button")
    most = pl.concat([EVENTS["id_1"], EVENTS["id_2"]]).value_counts()["count"].max()
    page.locator("#exposed button").first.click()
    assert page.text_content("#count").endswith(f" of {most}")


def test_hostile_text_stays_text(show):
    events = made_up_events(500, objects=11)
    page = show(events, made_up_summary(events))
    for id, name in enumerate(HOSTILE_NAMES, start=1):
        page.fill("#search", name)
        assert name in page.locator("#pair bdi").all_text_contents()
        page.fill("#search", f"#{id}")
        assert f"{id} {name}" in cells(page, 1) + cells(page, 2)
    assert "mind the <i>gap</i>" in page.text_content("#notices")
    assert "no basis for a manoeuvre" in page.text_content("#notices")
    assert "<b>catalog</b>.tle, line 14: wrong checksum" in page.text_content("#left-out")
    assert page.locator("img, u").count() == 0


def test_a_page_that_lists_only_a_part_says_so(show, monkeypatch):
    monkeypatch.setattr("orbsieve.output.report.columns.MAX_LISTED", 500)
    monkeypatch.setattr("orbsieve.output.report.columns.ALWAYS_LISTED", 100)
    farthest = pl.col("miss_km") == pl.max("miss_km")
    page = show(
        EVENTS.with_columns(pc=pl.when(farthest).then(0.5), covariance_1=pl.lit("assumed:x"))
    )
    assert "cover 501 of the 2,000" in page.text_content("#notices")
    assert "only 501 of all 2,000" in page.text_content("#count")
    assert "2,000" in page.text_content("#figures")
    page.get_by_role("button", name="Pc", exact=True).click()
    assert cells(page, 8)[0] == "5.0e-1*"
    assert "assumed covariance" in page.text_content("#facts")


def test_the_page_ranks_by_the_same_probability_as_the_table(show):
    """A doubtful `pc` hides nothing, and a slow pair's total counts."""
    passes = (
        PASSES.sort("miss_km")
        .tail(3)
        .with_columns(
            pc=pl.Series([1e-30, 1e-3, 1e-9]), pc_doubtful=pl.Series([True, False, False])
        )
    )
    slow = EVENTS.filter(kind="slow").head(1)
    slow = slow.with_columns(pc=1e-50, pc_total=0.085, minima=4, tca_riskiest=pl.col("exit"))
    page = show(pl.concat([passes, slow], how="diagonal"))
    page.get_by_role("button", name="Pc", exact=True).click()
    assert cells(page, 8) == ["8.5e-2", "1.0e-3", "4.0e-6†", "1.0e-9"]
    assert "8.5e-2 over 4 minima" in page.text_content("#facts")
    assert "8.5e-2" in page.text_content("#figures")


@pytest.mark.parametrize("count", [0, 1])
def test_a_result_with_next_to_nothing(show, count):
    page = show(made_up_events(count))
    assert page.text_content("#count") == ["No conjunction was found.", "1 to 1 of 1"][count]
    assert "No summary" in page.text_content("#notices")


@pytest.mark.parametrize("sampled", [True, False])
def test_separation_is_that_of_sgp4_for_a_pass_and_for_a_formation(show, tmp_path, sampled):
    write_catalog(scene(), path := tmp_path / "scene.3le")
    lines = path.read_text().splitlines()
    result = screen(read_catalog(path), start=START, days=1)
    page = show(result.events, result.summary, result.write_report if sampled else None)
    formation = result.events.filter(id_1=FORMATION[0], id_2=FORMATION[1])
    closest = result.events.filter(kind="pass").sort("miss_km")
    for kind, events in (("Passes", closest), ("Slow", formation)):
        event = events.row(0, named=True)
        page.click(f"#kinds [value={kind}]")
        page.fill("#search", f"#{event['id_1']} #{event['id_2']}")
        seconds, drawn_km = drawn_separation(page).T
        day, fraction = jday(
            *event["tca"].timetuple()[:5], event["tca"].second + event["tca"].microsecond / 1e6
        )
        one, two = (
            Satrec.twoline2rv(*lines[3 * id - 2 : 3 * id]).sgp4_array(
                day + 0 * seconds, fraction + seconds / 86_400
            )[1]
            for id in (event["id_1"], event["id_2"])
        )
        assert drawn_km == pytest.approx(np.linalg.norm(two - one, axis=1), rel=0.025, abs=0.003)
    assert (np.ptp(seconds) > 6 * 3600) == sampled
    assert "Only a part of an encounter of 24 h" in page.text_content("#separation")
