"""The in-track errors of objects that keep stations."""

from dataclasses import replace

import keepers
import numpy as np
import polars as pl
import pytest

import orbsieve
from orbsieve import Catalog
from orbsieve.support.times import DAY_US, to_us

LATER = "2026-01-04"
SLOTS = keepers.slots()
NEWER = keepers.history(SLOTS, [1], seed=1)


@pytest.fixture(scope="module")
def history():
    return keepers.history(SLOTS)


@pytest.fixture(scope="module")
def model(history):
    return orbsieve.learn_uncertainty(history)


def kept(model):
    return model.objects["wander_km"].is_not_null().to_numpy()


def in_track_km(catalog, model):
    return np.sqrt(orbsieve.covariances(catalog, catalog.ids, LATER, uncertainty=model)[:, 1, 1])


def without_stations(model):
    nulls = pl.col("station_rev_day", "wander_km") + None
    return replace(model, objects=model.objects.with_columns(nulls))


def test_the_rate_of_each_slot_is_found(model):
    assert kept(model).mean() > 0.9
    times = np.datetime64("2026-01-01") + np.arange(0, 4 * 86400, 5).astype("m8[s]")
    north_km = orbsieve.states(Catalog(SLOTS), 1, times, frame="TEME")[:, 2]
    passages = np.flatnonzero(np.diff(np.sign(north_km)) > 0) * 5 / 86400
    true_rev_day = (len(passages) - 1) / (passages[-1] - passages[0])
    assert model.objects["station_rev_day"].median() == pytest.approx(true_rev_day, abs=3e-4)
    assert model.objects["station_rev_day"].std() < 1e-5
    assert 0.7 < model.objects["wander_km"].median() / keepers.WANDER_KM < 1.4


@pytest.mark.parametrize("newer", [False, True])
def test_each_set_is_as_uncertain_as_it_is_far_from_its_slot(history, model, newer):
    catalog = NEWER if newer else history
    ours, true = (orbsieve.states(each, each.ids, LATER) for each in (catalog, Catalog(SLOTS)))
    errors_km = np.linalg.norm((ours - true)[:, :3], axis=1)[kept(model)]
    sigmas_km = in_track_km(catalog, model)[kept(model)]
    is_far = errors_km > 25
    assert is_far.sum() > 20
    np.testing.assert_allclose(sigmas_km[is_far], errors_km[is_far], rtol=0.3)
    assert (errors_km < 2 * sigmas_km).all()
    assert np.median(sigmas_km[errors_km < 5]) < 9
    by_class_km = in_track_km(catalog, without_stations(model))[kept(model)]
    assert (errors_km > 2 * by_class_km).any()


def test_two_thirds_of_later_sets_are_within_one_sigma():
    history = keepers.history(keepers.slots(500).with_columns(name=pl.lit("")), range(-10, 4))
    found = orbsieve.backtest(history, "2026-01-01T08:00", 3, start="2026-01-02", top=1).coverage
    scores = found.filter(pl.col("errors") > 300, model="learned", grouping="kind", axis="in_track")
    assert len(scores) == 3
    assert scores["within_1"].is_between(0.6, 0.78).all()
    assert (scores["within_3"] > 0.98).all()


def test_no_sigma_shrinks_away_from_the_epoch(model):
    """The bound of a screening by probability rests on it, though a set may cross its line."""
    indices = np.arange(len(NEWER))[:, None]
    epochs_us = NEWER.epochs_at(indices, to_us(NEWER.default_start()))
    for sign in (1, -1):
        times_us = epochs_us + sign * np.arange(0, 20 * DAY_US, DAY_US // 20)
        assert np.diff(model.sigmas_km(NEWER, indices, times_us), axis=1).min() > -1e-9


def test_a_set_that_has_left_its_station_gets_its_classes_errors(model):
    lowered = Catalog(NEWER.elements.with_columns(pl.col("mean_motion_rev_day") + 0.01))
    np.testing.assert_array_equal(
        in_track_km(lowered, model), in_track_km(lowered, without_stations(model))
    )


def test_a_member_that_sinks_after_its_burns_keeps_no_station(history):
    """Its sets state the sinking and foretell it well, and no line does."""
    days = (pl.col("epoch") - SLOTS["epoch"][0]).dt.total_seconds() / 86400 + 5
    sinking = keepers.history(SLOTS.head(1), seed=0).element_sets.filter(days < 0)
    last = sinking.tail(1).with_columns(bstar=5e-4, mean_motion_rev_day=15.22)
    rest = [keepers.carried(last, day) for day in range(1, 7)]
    sets = pl.concat([sinking.head(-1), last, *rest, history.element_sets.filter(pl.col("id") > 1)])
    first = orbsieve.learn_uncertainty(Catalog.of(sets)).objects.row(0, named=True)
    assert (first["manoeuvres"], first["wander_km"]) == (True, None)


def test_burns_that_hold_no_slot_and_histories_that_are_too_thin_make_no_station(history):
    wandering = orbsieve.learn_uncertainty(orbsieve.synthetic_history(1200, seed=2))
    assert wandering.objects["manoeuvres"].sum() > 200
    assert not kept(wandering).any()
    for thin in (history.select(1, 2, 3), keepers.history(SLOTS, range(-20, 1, 5))):
        assert not kept(orbsieve.learn_uncertainty(thin)).any()


def test_one_absurd_object_spoils_no_other(history, model):
    is_first = pl.col("id") == 1
    absurd = history.element_sets.with_columns(
        eccentricity=pl.when(is_first).then(0.9999999).otherwise("eccentricity")
    )
    learned = orbsieve.learn_uncertainty(Catalog.of(absurd))
    rates = [each.objects["station_rev_day"].tail(-1) for each in (learned, model)]
    assert rates[0].equals(rates[1])


def test_stations_are_stored(model, tmp_path):
    path = model.write(tmp_path / "model.json")
    np.testing.assert_array_equal(in_track_km(NEWER, path), in_track_km(NEWER, model))
