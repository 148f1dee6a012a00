"""The report of a fleet and of a store, at the widths of a desktop and of a phone."""

import csv
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from ephemeris_files import START
from made_up_events import HOSTILE_NAMES, made_up_events, made_up_summary
from stations import station
from tracked import AWAY, MINE, NEAR, NEAREST, TCA, WIDE, message, morning, receive

import orbsieve
from orbsieve.earth.frames import ric_axes
from orbsieve.output.plots import plane_axes

DESKTOP, PHONE = 1440, 360
EVENTS = made_up_events(500, objects=30)
SUMMARY = made_up_summary(EVENTS)
SUMMARY["settings"]["primaries"] = [1]


@pytest.fixture(params=[DESKTOP, PHONE])
def view(request, show):
    """As `show`, at either width, at which nothing may need scrolling sideways."""

    def view(*arguments, **options):
        page = show(*arguments, **options)
        page.set_viewport_size({"width": request.param, "height": 900})
        page.reload()
        for box in (page.locator("html"), page.locator(".scroll")):
            assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
        return page

    return view


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "events.db"
    for day, ahead_km in enumerate([WIDE, AWAY, NEAR, NEAREST]):
        morning(path, day, ahead_km)
    receive(path, message(3, 1.0, HOSTILE_NAMES[3], minutes=600))
    return path


def listed(page):
    return int(page.text_content("#count").split(" of ")[1].split()[0])


def test_the_next_event_and_the_time_left(view):
    page = view(None, write=morning(None, 0, NEAR).write_report)
    assert page.text_content("#fleet h2") == "1 MINE"
    assert "All of this is past now" in page.text_content("#ahead")
    assert "yellow in 4 d 4 h2 THEIRS" in page.locator(".next").first.text_content()
    assert page.locator("#risk .mark.yellow").count() == 1
    for cell, text in {".time": "2025-04-20 04:00:01", ".miss": "2.841", ".pc": "1.4e-5"}.items():
        assert page.inner_text(f"td{cell}") == text
        assert page.locator(f"td{cell}").evaluate("cell => cell.scrollWidth <= cell.clientWidth")
    assert page.inner_text("td.level") == "yellow"
    assert "Max Pc is the highest Pc" in page.inner_text("#glossary")

    page.clock.set_fixed_time(TCA - timedelta(minutes=90))
    page.reload()
    assert "in 1 h 30 min" in page.locator(".next").first.text_content()
    page.clock.set_fixed_time(TCA + timedelta(minutes=1))
    page.reload()
    assert page.locator(".next b").all_text_contents() == ["None", "None"]


def test_a_station_passes_once(view):
    page = view(None, write=orbsieve.screen(station(), START, 5, primaries=MINE).write_report)
    assert page.locator("tbody tr").count() == 1
    assert "+4 docked" in page.text_content("tbody")
    assert "docked with 20 MODULE 20 and 3 more" in page.text_content("#next-events")
    assert "20 MODULE 20, 21 MODULE 21" in page.text_content("#facts")
    page.fill("#search", "#21")
    assert listed(page) == 1


def test_a_stations_own_modules_are_no_risk(show):
    page = show(None, write=orbsieve.screen(station(), START, 5, primaries=20).write_report)
    assert page.text_content("#ahead").startswith("0 red 1 yellow 0 green")
    page.click("#kinds [value=Slow]")
    assert page.locator("td.level").all_text_contents() == ["docked"] * 4


def test_the_trend_of_a_tracked_event(view, store):
    tracked = orbsieve.tracked_events(store, MINE)
    page = view(None, write=tracked.write_report)
    assert page.locator("td.status").all_text_contents() == ["↑\xa0risen", "+\xa0new"]
    updates = tracked.updates.filter(source="screening")
    for figure, values in {
        "#pc-trend": -np.log(updates["best_pc"]),
        "#miss-trend": -updates["miss_km"],
    }.items():
        boxes = [mark.bounding_box() for mark in page.locator(f"{figure} .mark").all()]
        x, y = np.array([(box["x"], box["y"]) for box in boxes]).T
        assert (x[1] - x[0]) / (x[2] - x[1]) == pytest.approx(2, rel=0.01)
        assert np.corrcoef(y, values)[0, 1] > 0.999
        assert "gone" in page.text_content(figure)
    assert "3 updates" in page.text_content("#trend summary")

    page.locator("tbody tr").last.click()
    assert not page.is_visible("#plane")  # of a CDM, the store has no geometry
    assert page.text_content("#trend bdi") == f"CDM {HOSTILE_NAMES[3]}"
    assert page.locator("img").count() == 0


def test_a_screenings_page_tells_of_a_red_message_that_it_lacks(show, tmp_path):
    receive(tmp_path / "e.db", message(0, minutes=600))
    page = show(None, write=morning(tmp_path / "e.db", 0, NEAR).write_report)
    assert "further events that are not on this page: 1 red" in page.text_content("#notices")
    assert page.is_visible("#pc-trend")


def test_the_ellipse_and_the_hard_body_are_to_scale(view):
    sigmas_km = np.array([0.3, 1.0, 0.2])
    result = morning(None, 0, NEAR, uncertainty=sigmas_km.tolist(), hbr_m=400)
    page = view(None, write=result.write_report)
    states = result.states(0, frame="TEME")
    plane = plane_axes(states)[0] * [[1], [-1]]  # a screen's y points down
    to_plane = plane @ ric_axes(states).mT * sigmas_km
    miss_km, variances = plane @ (states[1, :3] - states[0, :3]), (to_plane @ to_plane.mT).sum(0)

    rim = page.locator("#plane ellipse").last.evaluate(
        """shape => [0, 0.1, 0.3]
            .map(share => shape.getPointAtLength(share * shape.getTotalLength()))
            .map(point => point.matrixTransform(shape.transform.baseVal[0].matrix))
            .map(({x, y}) => [x, y])"""
    )
    x, y, radius = (float(page.get_attribute("#plane .body", name)) for name in ("cx", "cy", "r"))
    offsets_km = (np.array(rim) - [x, y]) * 0.4 / radius - miss_km
    assert np.vecdot(offsets_km @ np.linalg.inv(variances), offsets_km) == pytest.approx(
        1, rel=0.02
    )


def test_a_search_can_leave_out_and_the_download_is_what_is_left(view):
    page = view(EVENTS, SUMMARY)
    assert page.text_content("#fleet h2") == f"1 {HOSTILE_NAMES[0]}"
    page.click("#kinds [value=All]")
    page.fill("#search", "-sat-1 -#20")
    left = EVENTS.filter(
        ~pl.any_horizontal(pl.col("name_1", "name_2").str.contains("SAT-1")),
        ~pl.any_horizontal(pl.col("id_1", "id_2") == 20),
    )
    assert 0 < listed(page) == len(left) < len(EVENTS)
    with page.expect_download() as download:
        page.click("#download")
    with download.value.path().open(encoding="utf-8", newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["tca"])
    assert [float(row["miss_km"]) for row in rows] == pytest.approx(left["miss_km"], rel=1e-5)
    names = {int(row["id_1"]): row["name_1"] for row in rows}
    for id, name in enumerate(HOSTILE_NAMES, start=1):
        assert names[id] == "'" * (name[0] in "=+'") + name


def test_an_event_has_a_link(view):
    page = view(EVENTS, SUMMARY)
    page.click("#next")
    page.click("tbody tr:nth-child(4)")
    when, link = page.text_content("#when"), page.get_attribute("#when a", "href")
    address = page.url
    page.goto("about:blank")
    page.goto(address + link)
    assert (page.text_content("#when"), page.is_visible("#lost")) == (when, False)
    page.goto(address + link.replace("_2026", "_2027"))
    page.wait_for_selector("#lost")


def test_charts_work_from_the_keyboard(view):
    page = view(EVENTS, SUMMARY)
    page.locator(".next").last.focus()
    for key in ("Tab", "Home", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert page.text_content("#when").startswith(f"{EVENTS['tca'][1]:%F %H:%M}")
    assert f"{EVENTS['tca'][1]:%F %H:%M}" in page.text_content("#risk .readout")

    page.click("#kinds [value=All]")
    page.locator(".next").last.focus()
    for key in ("Tab", "Tab", "End", "ArrowLeft", "Space"):
        page.keyboard.press(key)
    assert page.text_content("#time .readout").endswith(f" of {listed(page)} conjunctions")
    page.keyboard.press("Enter")
    assert listed(page) == len(EVENTS)


def test_an_empty_store(show, tmp_path):
    morning(tmp_path / "e.db", 0, AWAY)
    page = show(None, write=orbsieve.tracked_events(tmp_path / "e.db").write_report)
    assert page.locator(".next b").all_text_contents() == ["None", "None"]
