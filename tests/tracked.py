"""Mornings on which one pass is predicted again and again, and CDMs about it."""

from datetime import timedelta

import polars as pl
from ephemeris_files import START
from records import element_set, renewed
from risk.cdm_samples import MESSAGE

import orbsieve
from orbsieve.catalog.model import Catalog

MINE, THEIRS, BYSTANDER = 1, 2, 3
TCA = START + timedelta(hours=100)
WIDE, NEAR, NEAREST, AWAY = 0.5, 1.0, 3.0, 30.0
"""How far THEIRS is moved along its orbit, for a miss of 3.15, 2.84 and 2.21 km, and for none."""

_AT_THE_NODE = {
    MINE: element_set(MINE, "MINE", hours=100),
    THEIRS: element_set(THEIRS, "THEIRS", hours=100, inclination_deg=97.0),
    BYSTANDER: element_set(BYSTANDER, "BYSTANDER", hours=100, mean_motion_rev_day=12.0),
}


def set_of(id, day, ahead_km=0.0, **changes):
    return renewed(_AT_THE_NODE[id], 24 * day, ahead_km, **changes)


def catalog(day, ahead_km, without=()):
    ids = [id for id in _AT_THE_NODE if id not in without]
    return Catalog(pl.concat(set_of(id, day, ahead_km * (id == THEIRS)) for id in ids))


def morning(store, day, ahead_km, sources=None, **options):
    usual = {"start": START + timedelta(days=day), "days": 5, "primaries": MINE, "track": store}
    return orbsieve.screen(sources or catalog(day, ahead_km), **usual | options)


def message(day, miss_km=0.2, originator="CSPOC", minutes=0.0):
    """With a combined sigma of 100 m: red at 0.2 km, and green at 1 km."""
    created = f"CREATION_DATE = {START + timedelta(days=day or 0):%FT%T}\n" * (day is not None)
    head = f"{created}ORIGINATOR = {originator}\nTCA = {TCA + timedelta(minutes=minutes):%FT%T}"
    text = MESSAGE.replace("TCA = 2026-003T04:05:06.789\nMISS_DISTANCE = 200 [m]", head)
    return text.replace("7000.2", str(7000 + miss_km))


def receive(store, *messages):
    (path := store.with_name("inbox.cdm")).write_text("".join(messages))
    return orbsieve.assess_cdms(path, track=store)


def only_event(store, **options):
    (row,) = orbsieve.tracked_events(store, **options).events.iter_rows(named=True)
    return row
