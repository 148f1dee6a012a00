"""Days of screenings, against a join of their tables that shares no code with the store."""

import random
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from ephemeris_files import START
from polars.testing import assert_frame_equal
from records import renewed
from scene import scene

import orbsieve
from orbsieve.catalog.model import Catalog

SAME = timedelta(minutes=20)


def joined(results, catalogs):
    """{(pair, latest tca): (status, updates)}, for passes, from the days in order."""
    events = {}
    for day, result in enumerate(results):
        for row in result.events.iter_rows(named=True):
            chains = events.setdefault(frozenset((row["id_1"], row["id_2"])), [])
            near = [c for c in chains if any(abs(r["tca"] - row["tca"]) <= SAME for _, r in c)]
            chains[:] = [c for c in chains if c not in near] + [
                [*(u for c in near for u in c), (day, row)]
            ]

    def covers(day, pair, tca):
        summary = results[day].summary
        start, end = (datetime.fromisoformat(summary["settings"][key]) for key in ("start", "end"))
        ends = [datetime.fromisoformat(r["time"]) for r in summary["ended"] if r["id"] in pair]
        present = all(id in catalogs[day] for id in pair)
        return present and start <= tca - SAME and tca + SAME <= min([end, *ends])

    found = {}
    for pair, chains in events.items():
        for chain in chains:
            if any(row["kind"] == "slow" for other in chains for _, row in other):
                continue
            *earlier, (last_day, last) = sorted(chain, key=lambda each: each[0])
            status = "new"
            if earlier:
                day, before = earlier[-1]
                change = last["pc_max"] / before["pc_max"] - 1
                if not any(covers(d, pair, before["tca"]) for d in range(day + 1, last_day)):
                    status = (
                        "unchanged" if abs(change) < 1e-6 else "risen" if change > 0 else "fallen"
                    )
            if any(covers(d, pair, last["tca"]) for d in range(last_day + 1, len(results))):
                status = "gone"
            found[pair, last["tca"]] = status, len(chain)
    return found


def replay(folder, catalogs, starts, **options):
    """In order and shuffled; gives the statuses that came up."""

    def screen(day, store):
        return orbsieve.screen(catalogs[day], starts[day], track=folder / store, **options)

    results = [screen(day, "forward.db") for day in range(len(catalogs))]
    for day in random.Random(1).sample(range(len(catalogs)), len(catalogs)):
        screen(day, "shuffled.db")
    events = orbsieve.tracked_events(folder / "forward.db").events
    assert_frame_equal(orbsieve.tracked_events(folder / "shuffled.db").events, events)
    slow = {
        frozenset(pair)
        for r in results
        for pair in r.events.filter(kind="slow").select("id_1", "id_2").rows()
    }
    stored = {
        (pair, row["tca"]): (row["status"], row["updates"])
        for row in events.iter_rows(named=True)
        if (pair := frozenset((row["id_1"], row["id_2"]))) not in slow
    }
    assert stored == joined(results, [set(catalog.ids.tolist()) for catalog in catalogs])
    return events


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """Each day most sets are renewed with an error along the track, and a few are missing."""
    rng, catalogs = np.random.default_rng(3), []
    sets = list(scene().elements.with_columns(epoch=START).iter_slices(1))[5:125]
    for day in range(4):
        sets = [renewed(s, 24 * day, rng.normal(0, 2)) if rng.random() < 0.7 else s for s in sets]
        catalogs.append(Catalog(pl.concat(s for s in sets if rng.random() < 0.95)))
    starts = [START + timedelta(days=day) for day in range(4)]
    folder = tmp_path_factory.mktemp("replay")
    return folder, catalogs, replay(folder, catalogs, starts, days=3, primaries="FLEET*")


def test_a_made_up_fleet(replayed):
    assert set(replayed[2]["status"]) == {"new", "risen", "fallen", "unchanged", "gone"}


def test_a_part_of_the_store_is_a_part_of_the_whole(replayed):
    folder, _, events = replayed
    since, id = START + timedelta(days=3.5), events["id_1"][-1]
    own = events.filter(pl.any_horizontal(pl.col("id_1", "id_2") == id))
    for wanted, options in [
        (own, {"primaries": id}),
        (events.filter(pl.col("over") >= since), {"since": since}),
        (own.filter(pl.col("over") >= since), {"primaries": id, "since": since}),
        (events.filter(pl.col("over") >= START + timedelta(days=3)), {"ahead": True}),
    ]:
        assert 0 < len(wanted) < len(events)
        assert_frame_equal(orbsieve.tracked_events(folder / "forward.db", **options).events, wanted)


def test_pruning_leaves_the_rest_as_it_was_and_an_old_run_is_not_gone_for_it(replayed):
    folder, catalogs, events = replayed
    store, before = folder / "shuffled.db", START + timedelta(days=3.5)
    kept = events.filter(pl.col("over") >= before)
    assert orbsieve.prune_events(store, before) == len(events) - len(kept)
    assert_frame_equal(orbsieve.tracked_events(store).events, kept)
    orbsieve.screen(catalogs[0], START, 3, primaries="FLEET*", track=store)
    again = orbsieve.tracked_events(store).events
    assert set(again.filter(pl.col("over") < before)["status"]) == {"new"}
    assert orbsieve.prune_events(store, timedelta(days=0)) == len(again) - len(kept)


def test_july_2026(data, tmp_path):
    history = orbsieve.read_catalog(data / "catalogs" / "history-2026-07.3le.gz")
    starts = [datetime(2026, 7, day, 4, tzinfo=UTC) for day in range(9, 14)]
    catalogs = [Catalog(history.as_of(start).elements) for start in starts]
    events = replay(tmp_path, catalogs, starts, days=3, primaries="FLOCK 4Q*")
    assert events["status"].n_unique() == 5
