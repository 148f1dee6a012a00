from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from risk.encounters import crossing
from risk.screened import FAST, GIVEN_RIC, SLOW, TCA, assess, catalog, events

from orbsieve.api.screen import screen
from orbsieve.api.screening.selection import EventSelection
from orbsieve.risk import events as event_columns
from orbsieve.risk.assess import COVARIANCE_COLUMNS, risk_warnings
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.probability import collision_probability

CATALOG = catalog()
MIXED = [(1, 2, FAST), (100, 3, FAST), (100, -1, FAST), (1, 4, SLOW)]
SOCRATES = np.diag([0.1, 0.3, 0.1]) ** 2


def assessed(encounters, catalog=CATALOG, tca=TCA, **options):
    assumptions = Assumptions.of(**options)
    table = assess(*events(catalog, *encounters, tca=tca), catalog, assumptions)
    return table, risk_warnings(table, catalog, assumptions)


def pc(first, second, hbr_m):
    return collision_probability(FAST[0], first, FAST[1], second, hbr_m, covariance_frame="ric").pc


def test_element_sets_get_a_maximum_and_nothing_else():
    table, warnings = assessed([(1, 2, FAST), (3, 4, FAST)], CATALOG.take(range(4)))
    assert table["hbr_m"].to_list() == [5 + 3, 1 + 5]
    small_body_limit = 3 / np.e * (table["hbr_m"] / 1000 / table["miss_km"]) ** 2
    np.testing.assert_allclose(table["pc_max"], small_body_limit, rtol=2e-3)
    assert table.select(COVARIANCE_COLUMNS.names()).null_count().row(0) == (2,) * len(
        COVARIANCE_COLUMNS
    )
    assert warnings == []


def test_radii_of_single_objects_come_before_that_of_a_pair():
    table, warnings = assessed(MIXED, hbr_m=20, radii={1: 0.5, -1: 2, 777: 1})
    assert table["hbr_m"].to_list() == [10.5, 20, 12, 10.5]
    assert table["hbr_source"].to_list()[:3] == ["given + option", "option", "option + given"]
    assert warnings[0].endswith("not in the catalogue: 777")


def test_without_a_model_only_two_ephemerides_give_a_pc():
    table, warnings = assessed(MIXED)
    assert table["pc"].to_list() == [None, None, pytest.approx(pc(*GIVEN_RIC, 10)), None]
    assert table["pc_doubtful"].to_list() == [None, None, False, None]
    assert table["covariance_1"].to_list() == [None, "ephemeris", "ephemeris", None]
    assert warnings[0].startswith("in 1 of 4 conjunctions only one object has a covariance")


def test_a_model_fills_in_and_is_named():
    table, warnings = assessed(MIXED, uncertainty="SOCRATES")
    expected = [pc(SOCRATES, SOCRATES, 8), pc(GIVEN_RIC[0], SOCRATES, 6), pc(*GIVEN_RIC, 10)]
    np.testing.assert_allclose(table["pc"].head(3), expected, rtol=1e-6)
    assumed = "assumed:socrates"
    assert table["covariance_2"].to_list() == [assumed, assumed, "ephemeris", assumed]
    assert table["pc_doubtful"].to_list() == [False, False, False, True]
    assert table["pc_3d"].is_not_null().equals(table["pc_doubtful"])
    assert warnings[0].startswith("in 3 of 4 conjunctions pc rests on an assumed covariance")


def test_a_model_grows_with_the_age_of_the_elements():
    table, _ = assessed(MIXED[:1], uncertainty="0.1,0.2,0.3,0,1,0.05")
    grown = np.diag([0.1, 2.2, 0.4]) ** 2
    assert table["pc"][0] == pytest.approx(pc(grown, grown, 8))


def test_a_covariance_is_not_used_beyond_its_times():
    table, _ = assessed(MIXED, tca=TCA + timedelta(seconds=200))
    assert table["pc"].null_count() == table["covariance_1"].null_count() == 4


def test_a_long_ellipse_raises_the_maximum_above_its_pc():
    along_the_miss = [(1, 2, crossing(1.5, lead_km=3))]
    plain, _ = assessed(along_the_miss)
    table, _ = assessed(along_the_miss, uncertainty="0.01,2,0.01")
    assert plain["pc_max"][0] < table["pc"][0] < table["pc_max"][0]


def test_every_doubtful_event_gets_pc_3d_however_the_rows_are_batched(monkeypatch):
    slow = [(1, 2, crossing(0.0005, radial_km=km)) for km in np.linspace(0, 1, 30)]
    encounters = [(1, 2, np.array([SLOW[0], SLOW[0]])), *MIXED, *slow]
    table, _ = assessed(encounters, uncertainty="socrates")
    assert table["pc_3d"].count() == table["pc_doubtful"].sum() - 1 == 31  # all but the docked
    monkeypatch.setattr(event_columns, "ROWS_2D", 2)
    monkeypatch.setattr(event_columns, "ROWS_3D", 3)
    assert assessed(encounters, uncertainty="socrates")[0].equals(table)
    alone = pl.concat(assessed([each], uncertainty="socrates")[0] for each in encounters)
    assert alone.equals(table)


def test_no_cut_off_drops_an_event_that_has_no_valid_probability():
    escaping = SLOW * [1, 1, 1, 2, 2, 2]
    table, warnings = assessed([(1, 2, escaping), (1, 2, SLOW)], uncertainty=(0.1, 0.3, 0.1))
    assert table["pc_total"].to_list() == [table["pc_max"][0], table["pc_3d"][1]]
    assert EventSelection(min_pc=0.9).apply(table).equals(table.head(1))
    assert warnings[-1].startswith("in 1 of 2 conjunctions the 2-D method is not valid")


@pytest.mark.parametrize("uncertainty", [None, "socrates"])
def test_no_events_give_the_same_columns(uncertainty):
    table, states = events(CATALOG, *MIXED)
    assumptions = Assumptions.of(uncertainty=uncertainty)
    empty = assess(table.clear(), states[:0], CATALOG, assumptions)
    assert empty.schema == assess(table, states, CATALOG, assumptions).schema
    assert (len(empty), risk_warnings(empty, CATALOG, assumptions)) == (0, [])


def test_a_screening_of_two_ephemerides_uses_their_covariances():
    planned = CATALOG.take([4, 5])
    (event,) = screen(planned, TCA - timedelta(minutes=4), days=0.005).events.iter_rows(named=True)
    assert event["pc"] == pytest.approx(pc(*GIVEN_RIC, 10), rel=1e-4)
    assert event["covariance_1"] == event["covariance_2"] == "ephemeris"
