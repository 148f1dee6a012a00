from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from ephemeris_files import START, START_US
from records import as_ephemeris, element_set, renewed

from orbsieve import OptionError, read_catalog
from orbsieve.support.times import HOUR_US, Window

SAT = element_set(500, "SAT-A", "2020-001A")


def segments(first_hour, count, source="sup.csv"):
    return pl.concat(
        renewed(SAT, first_hour + 6 * k, name=f"SAT-A [Segment {k + 1:02}]", source=source)
        for k in range(count)
    )


def epochs_in_force(catalog, hours):
    times_us = START_US + np.rint(np.array(hours) * HOUR_US).astype(np.int64)
    return ((catalog.epochs_at(0, times_us) - START_US) / HOUR_US).tolist()


def test_the_nearest_epoch_counts():
    catalog = read_catalog(renewed(SAT, 30), SAT, renewed(SAT, 10))
    assert epochs_in_force(catalog, [-99, 4.9, 5, 19.9, 20, 99]) == [0, 0, 10, 10, 30, 30]
    assert catalog.elements["epoch"].to_list() == [START + timedelta(hours=30)]


def test_a_segment_counts_until_the_next_and_overrules_ordinary_sets():
    catalog = read_catalog(segments(0, 3), *(renewed(SAT, h) for h in (-10, 7, 19)))
    hours = [-6, -4, 5.9, 6, 7, 11.9, 17.9, 18]
    assert epochs_in_force(catalog, hours) == [-10, 0, 0, 6, 6, 6, 12, 19]
    assert (catalog[500].name, catalog.caveats) == ("SAT-A", ())


def test_an_overruled_set_that_disagrees_is_named():
    [caveat] = read_catalog(segments(0, 3), renewed(SAT, 7, 40)).caveats
    assert "a.tle is not used, and is 40 km from the one that is, in sup.csv" in caveat.text


def test_a_later_series_of_segments_takes_over():
    catalog = read_catalog(segments(13, 4), segments(0, 6))
    assert epochs_in_force(catalog, [12.5, 13, 18.5, 24.5, 40]) == [12, 13, 13, 19, 31]
    assert epochs_in_force(catalog.as_of(START), [12.5, 18.5, 40]) == [12, 18, 30]
    assert catalog.default_start() == START + timedelta(hours=13)


def test_a_frozen_catalogue_keeps_its_records_and_follows_one():
    catalog = read_catalog(segments(0, 3), renewed(SAT, 6)).frozen_at(START + timedelta(hours=7))
    assert (epochs_in_force(catalog, [-9, 99]), len(catalog.element_sets)) == ([6, 6], 4)
    assert catalog.element_sets["source"][int(catalog.sets_at(0, 0))] == "sup.csv"


def test_a_set_for_after_a_manoeuvre_waits_for_it():
    catalog = read_catalog(SAT, renewed(SAT, 48, name="SAT-A [PM]"))
    assert epochs_in_force(catalog, [47.9, 48]) == [0, 48]


def test_as_of_leaves_what_was_known():
    plan = as_ephemeris(SAT, "500", "SAT-A", created="2025-04-15T12:00:00")
    catalog = read_catalog(renewed(SAT, -48), renewed(SAT, -20), plan, element_set(7, hours=1))
    assert catalog.as_of(np.datetime64("2025-04-15T12:00")).objects["epoch"].to_list() == [None]
    known = catalog.as_of("2025-04-15")
    assert (known.ids.tolist(), epochs_in_force(known, [0])) == ([500], [-48])
    with pytest.raises(OptionError, match="every record is from after"):
        catalog.as_of("2020-01-01")


def test_the_age_warning_goes_by_the_set_in_force():
    catalog = read_catalog(SAT, renewed(SAT, 24 * 100))
    assert catalog.age_warning(Window(START, 7)) is None
    assert "30 days before" in catalog.age_warning(Window(START + timedelta(days=30), 7))


@pytest.mark.parametrize("old_days", [np.arange(20, 130, 10), np.full(14, 40)])
def test_old_sets_do_not_move_the_start(old_days):
    hours = [*(-24.0 * old_days), *np.linspace(-8, 0, 9)]
    catalog = read_catalog(pl.concat(element_set(k + 1, hours=h) for k, h in enumerate(hours)))
    assert START - timedelta(hours=6) <= catalog.default_start() <= START
