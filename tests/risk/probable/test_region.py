"""A screening by probability against a very wide sphere with a full assessment."""

from datetime import timedelta

import keepers
import numpy as np
import polars as pl
import pytest

import orbsieve
from orbsieve import Catalog, OptionError

START, DAYS, WIDE_KM = "2026-01-03", 0.25, 600
BEST = pl.coalesce("pc_3d", "pc", "pc_max")


def crowd(seed, count=150):
    """One thin shell with neighbours in a plane, planes close by and head-on; ellipses; GEO."""
    rng, sets = np.random.default_rng(seed), orbsieve.synthetic_catalog(count, seed).elements
    kind = rng.choice(5, count, p=[0.45, 0.2, 0.15, 0.15, 0.05])
    normal, anywhere = rng.normal(size=(4, count)), rng.uniform(0, 360, (3, count))
    eccentricity = np.choose(kind, [*[2e-4 * rng.random(count)] * 3, 0.3 * rng.random(count), 1e-5])
    motion = np.where(kind == 4, 1.00273, 15.05 * (1 - eccentricity * 0.9 * (kind == 3)) ** 1.5)
    spread = 10 ** rng.uniform(-2.5, 0.7, count)
    is_bunched = np.isin(kind, (1, 4))
    return Catalog(
        sets.with_columns(
            epoch=pl.col("epoch").max(),
            mean_motion_rev_day=motion * (1 + 4e-5 * normal[0] * np.where(kind == 4, 0.1, 1)),
            eccentricity=eccentricity,
            inclination_deg=np.choose(kind, [53, 90, 90, 70, 0.03]) + 0.002 * normal[1],
            node_deg=np.choose(kind, [anywhere[0], 20 + spread, 200 + spread, anywhere[0], 80]),
            perigee_deg=anywhere[1],
            mean_anomaly_deg=np.where(
                is_bunched, np.where(kind == 4, 0.02, 6) * normal[2] - anywhere[1], anywhere[2]
            )
            % 360,
            bstar=rng.lognormal(-9.5, 0.7, count),
        )
    )


def lacking(events, others):
    """The events that the others do not have, with the same probability."""
    others = others.select("id_1", "id_2", "tca", other=BEST).sort("tca")
    joined = events.sort("tca").join_asof(
        others, on="tca", by=["id_1", "id_2"], strategy="nearest", tolerance="20s",
        check_sortedness=False,
    )  # fmt: skip
    return joined.filter((BEST / pl.col("other") - 1).abs().fill_null(1) > 0.02)


def same_as_a_wide_sphere(catalog, limit, wide_km=WIDE_KM, start=START, **options):
    """Returns the events. At the window's ends, a minimum may be one of a pass outside it."""
    options |= {"start": start, "days": DAYS, "every_minimum": True}
    result = orbsieve.screen(catalog, screen_pc=limit, **options)
    wide = orbsieve.screen(catalog, threshold_km=wide_km, min_pc=limit, **options).events
    window, margin = result.summary["settings"], timedelta(minutes=2)
    first, last = (pl.lit(window[end]).str.to_datetime(time_zone="UTC") for end in ("start", "end"))
    inside = pl.col("tca").is_between(first + margin, last - margin) & (1.02 * limit < BEST)
    inside &= ~(pl.col("pc_doubtful") & pl.col("pc_3d").is_null()).fill_null(False)
    found = result.events
    assert lacking(wide.filter(inside), found).is_empty()
    assert lacking(found.filter(inside, pl.col("miss_km") < wide_km), wide).is_empty()
    assert not found.select("id_1", "id_2", pl.col("tca").dt.round("1s")).is_duplicated().any()
    return found


@pytest.mark.parametrize(
    ("seed", "uncertainty", "limit"),
    [(1, "typical", 1e-6), (2, "typical", 1e-9), (3, "0.3,5,0.2,0.1,20,0", 1e-6)],
)
def test_it_finds_what_a_wide_sphere_does(seed, uncertainty, limit):
    found = same_as_a_wide_sphere(crowd(seed), limit, uncertainty=uncertainty, hbr_m=40)
    assert (found["miss_km"] > 30).sum() > 10
    assert (found["speed_km_s"] < 0.1).any()
    assert (found["speed_km_s"] > 14).any()


def test_with_radii_of_every_size_and_changes_of_set():
    history = orbsieve.synthetic_history(1200, 4, days=4)
    model = orbsieve.learn_uncertainty(history)
    radii = dict(enumerate(10 ** np.random.default_rng(0).uniform(1, 2.5, 1200), 1))
    options = {"uncertainty": model, "radii": radii, "start": "2025-12-31T02:00"}
    assert len(same_as_a_wide_sphere(history, 1e-9, 60, **options)) > 5


@pytest.mark.parametrize("start", ["2025-12-30T18:00", START])
def test_with_sets_that_stray_from_their_stations(start):
    history = keepers.history(keepers.slots(250, 3))
    model = orbsieve.learn_uncertainty(history)
    assert model.objects["wander_km"].count() > 200
    found = same_as_a_wide_sphere(history, 1e-7, start=start, uncertainty=model, hbr_m=40)
    assert len(found) > 30


@pytest.mark.parametrize("uncertainty", [None, "socrates"])
def test_with_covariances_from_ephemerides(tmp_path, uncertainty):
    catalog = crowd(5, 90)
    for id in range(1, 61):
        own = "typical" if id % 2 else "0.3,30,0.3"
        path = tmp_path / f"{id}.oem"
        orbsieve.write_ephemeris(catalog, id, path, START, DAYS, step_s=180, uncertainty=own)
    mixed = orbsieve.read_catalog([catalog, tmp_path])
    found = same_as_a_wide_sphere(mixed, 1e-7, uncertainty=uncertainty, hbr_m=40)
    own = found.filter(covariance_1="assumed:ephemeris", covariance_2="assumed:ephemeris")
    assert (own["miss_km"] > 30).sum() > 5
    assert found["pc"].has_nulls() == (uncertainty is None)


def test_a_minimum_beside_the_end_of_a_slice_comes_once():
    catalog, options = crowd(1, 70), {"uncertainty": "0.5,50,0.5", "hbr_m": 40, "screen_pc": 1e-6}
    whole = orbsieve.screen(catalog, "2026-01-02T22:00", 1, **options).events
    far = whole.filter(pl.col("miss_km") > 20, pl.col("speed_km_s") > 1)
    tca = far["tca"][len(far) // 2]
    cut = orbsieve.screen(catalog, tca - timedelta(days=1, seconds=1), 2, **options).events
    near = (pl.col("tca") - tca).abs() < timedelta(hours=2)
    pairs = [sorted(each.filter(near).select("id_1", "id_2").rows()) for each in (cut, whole)]
    assert pairs[0] == pairs[1]


def test_objects_too_uncertain_to_judge_are_listed_and_a_primary_is_named():
    options = {"start": START, "days": 4, "primaries": 7, "screen_pc": 1e-6, "hbr_m": 10}
    # A direct hit gives R² / (√2 σ_R σ_I), which is the limit at σ_I = 70.7 km.
    with pytest.warns(orbsieve.OrbsieveWarning, match="primary .*7.* is too uncertain to judge"):
        result = orbsieve.screen(crowd(1, 20), uncertainty="1,0.7,1,0,17.5,0", **options)
    assert len(result.summary["unjudged"]) == 20
    assert "2026-01-04T18" <= result.summary["unjudged"][0]["from"] <= "2026-01-05T00"
    assert (
        orbsieve.screen(crowd(1, 20), uncertainty="socrates", **options).summary["unjudged"] == []
    )


def test_the_checkpoint_of_a_sphere_or_another_model_does_not_serve(tmp_path):
    catalog, options = crowd(1, 120), {"start": START, "days": DAYS, "hbr_m": 40}
    orbsieve.screen(catalog, checkpoint=tmp_path, **options)
    options["screen_pc"] = 1e-6
    for model in ("socrates", "typical", "typical"):
        resumed = orbsieve.screen(catalog, uncertainty=model, checkpoint=tmp_path, **options)
        assert resumed.events.equals(orbsieve.screen(catalog, uncertainty=model, **options).events)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"uncertainty": None}, "needs covariances"),
        ({"screen_pc": 0}, "above 0"),
        ({"screen_pc": 1e-30}, "1e-12 or more"),
        ({"volume": "1,2,3"}, "use --min-pc"),
        ({"method": "sweep"}, "use --min-pc"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(OptionError, match=cause):
        orbsieve.screen(crowd(1, 10), **{"screen_pc": 1e-6, "uncertainty": "socrates"} | options)
