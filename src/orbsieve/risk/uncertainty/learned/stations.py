"""Objects that keep a station, and how far each of their element sets strays from it.

A satellite that holds a slot goes round at a fixed rate. A set is fitted to a few days of its
drifting and burning, and carries that rate and drag on for good. Most of its in-track error is
therefore known from the start: a few kilometres for one set, and hundreds for the next.
"""

import math

import numpy as np
import polars as pl

from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.kernels.jit import compiled, kernel
from orbsieve.risk.uncertainty.learned import classes
from orbsieve.risk.uncertainty.learned.differences import History
from orbsieve.risk.uncertainty.learned.pairs import Pairs
from orbsieve.support.arrays import Floats, Ints, Records

STATIONS = pl.Schema({"station_rev_day": pl.Float64(), "wander_km": pl.Float64()})
"""The kept rate of the argument of latitude, and the in-track sigma about it at a set's epoch."""

MEMORY_DAYS = 4.0  # in which a set fades from the line through an object's phases
LEAST_SPAN_DAYS = 1.5  # of the sets behind a line
TRIAL_DAYS = 3.0  # an object's last, whose sets are tried against its lines
OFF_STATION_KM_DAY = 100.0  # the drift from 0.7 km higher or lower, where the sets do better
WANDER_DAYS = 2.0  # in which the wander grows by its size at the epoch
TIE = 1.1  # goes to the lines, which gain on the sets at greater ages than are tried
CHANCE = 2.0  # the factor by which one object's few trials can exceed what its fleet's show
ONE_SIDED = 0.475  # the sigmas that 68.27% of a Gaussian's values stay below

_REV_DAY = 1440 / math.tau  # for one radian a minute


def stations(history: History, pairs: Pairs, traits: Ints) -> pl.DataFrame:
    """`STATIONS` by object, with nulls for those that keep none.

    A class of manoeuvring objects keeps stations if their lines foretold their later sets no worse
    than their earlier sets did. An object's own few trials count only where they stand out.
    """
    rates, newest = _line_rates(history), history.newest
    line, sets = (pl.col(by).quantile(classes.ONE_SIGMA, "linear") for by in ("line", "sets"))
    is_fleet = (line < TIE * sets) & (pl.col("object").n_unique() >= classes.LEAST_OBJECTS)
    fleet = pl.first("fleet")
    kept = (
        _trials(history, pairs, traits[newest], rates)
        .filter(is_fleet.over("class"))
        .with_columns(fleet=line.over("class"))
        .group_by("object")
        .agg(
            wander=pl.max_horizontal(fleet, line / CHANCE).round_sig_figs(3),
            keeps=line / CHANCE < pl.max_horizontal(fleet, sets),
        )
        .filter("keeps")
    )
    keepers, found = kept["object"].to_numpy(), np.full((len(newest), len(STATIONS)), np.nan)
    found[keepers] = np.column_stack([rates[newest[keepers]].round(8), kept["wander"]])
    return pl.DataFrame(found, STATIONS, orient="row").fill_nan(None)


def _trials(history: History, pairs: Pairs, last_traits: Ints, rates: Floats) -> pl.DataFrame:
    """By how much the `line` and the `sets` missed later sets, as at the epoch."""
    newest, (drift, bend) = history.newest, _strays(history.propagator.orbits, rates)
    may_keep = (last_traits[:, classes.BEHAVIOUR] == classes.MANOEUVRING) & ~np.isnan(drift[newest])
    is_recent = history.ages_days(pairs.earlier, newest[pairs.objects]) < TRIAL_DAYS
    tried = pairs.take(np.flatnonzero(may_keep[pairs.objects] & is_recent))
    days, growth = tried.ages_days, 1 + tried.ages_days / WANDER_DAYS
    stray_km = (drift[tried.earlier] + bend[tried.earlier] * days) * days
    columns = {
        "object": tried.objects,
        "class": classes.class_codes(last_traits, classes.BY_BEHAVIOUR[-1])[tried.objects],
        "line": np.abs(tried.in_track_km - stray_km) / growth,
        "sets": np.abs(tried.in_track_km) / growth,
    }
    return pl.DataFrame(columns).drop_nans()


def _line_rates(history: History) -> Floats:
    """By set, in revolutions a day: the slope of the phases up to it. NaN if they are too few."""
    orbits, rows, firsts = history.propagator.orbits, np.arange(len(history)), history.firsts
    phases, rates = (orbits["perigee"] + orbits["anomaly"]) / math.tau, _rates(orbits)
    before = np.maximum(rows - 1, firsts)
    days, gaps_days = history.ages_days(firsts, rows), history.ages_days(before, rows)
    steps = phases - phases[before]
    steps += np.rint((rates + rates[before]) / 2 * gaps_days - steps)  # the whole revolutions
    gains = steps - rates[firsts] * gaps_days  # on the first set's rate, to keep the sums small
    ahead = history.faded(gains[:, None], math.inf)[:, 0]
    terms = np.column_stack([np.ones(len(days)), days, days**2, ahead, days * ahead])
    weight, t, tt, u, tu = history.faded(terms, MEMORY_DAYS).T
    spread = weight * tt - t**2
    usable = (days >= LEAST_SPAN_DAYS) & (spread > 0) & (orbits["deep_row"] < 0)
    return np.asarray(rates[firsts] + (weight * tu - t * u) / np.where(usable, spread, np.nan))


def _rates(orbits: Records) -> Floats:
    return np.asarray((orbits["perigee_rate"] + orbits["anomaly_rate"]) * _REV_DAY)


def _strays(orbits: Records, station_rev_day: Floats) -> tuple[Floats, Floats]:
    """The station's lead on each set, by the day and by its square; NaN if the set is off it."""
    axis_km = orbits["axis"] * EARTH_RADIUS_KM
    drift_km_day = axis_km * math.tau * (station_rev_day - _rates(orbits))
    on_station = np.abs(drift_km_day) < OFF_STATION_KM_DAY
    return np.where(on_station, drift_km_day, np.nan), -axis_km * orbits["lead2"] * 1440**2


def strays_of_sets(orbits: Records, kept: Floats) -> Floats:
    """`[row, 3]` for `hold_stations`, from rows of `STATIONS` that begin with those of the sets."""
    strays, (rates, wander_km) = np.full((len(kept), 3), np.nan), kept[: len(orbits)].T
    strays[: len(orbits)] = np.column_stack([*_strays(orbits, rates), wander_km])
    return strays


@compiled
def hold_stations(sigmas_km: Floats, strays: Floats, sets: Ints, ages_days: Floats) -> None:
    """Give the sets that are on a station their own in-track sigmas, in place of their classes'.

    A burn can come anywhere on the orbit, so the greater radial sigma holds all round it.
    """
    for row in range(len(sigmas_km)):
        drift, bend = strays[sets[row], 0], strays[sets[row], 1]
        if not math.isnan(drift):
            stray_km = _greatest_stray_km(drift, bend, ages_days[row])
            wander_km = strays[sets[row], 2] * (1 + abs(ages_days[row]) / WANDER_DAYS)
            sigmas_km[row, 0] = sigmas_km[row, 1] = max(sigmas_km[row, 0], sigmas_km[row, 1])
            # What 68% of errors stay under, to 2%, if they are Gaussian about the stray.
            sigmas_km[row, 2] = max(
                math.hypot(stray_km, wander_km), stray_km + ONE_SIDED * wander_km
            )


@kernel
def _greatest_stray_km(drift: float, bend: float, days: float) -> float:
    """Since the epoch, so that no sigma shrinks where a set's drag brings it back to the line."""
    now_km = abs((drift + bend * days) * days)
    has_turned = 0 < -drift * bend * days < 2 * (bend * days) ** 2
    return max(now_km, drift**2 / (4 * abs(bend))) if has_turned else now_km
