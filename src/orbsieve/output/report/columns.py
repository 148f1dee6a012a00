"""Events as typed arrays, which a browser reads far faster than JSON: some 45 bytes to an event."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from orbsieve.risk.ranking import best_pc

Columns = dict[str, NDArray[Any]]

MAX_LISTED = 300_000  # about 18 MB of page, which still goes by mail
ALWAYS_LISTED = 10_000  # of the most probable, however far they miss
AXES = ("radial", "in_track", "cross_track")
PROBABILITIES = ("pc_max", "pc", "pc_3d", "pc_total")
UNIT = 32767  # directions are kept as int16; data.js has the same number
SLOW, ASSUMED, DOUBTFUL, COARSE, DOCKED, BARE = (
    1,
    2,
    4,
    8,
    16,
    32,
)  # the bits of `flags`, as in data.js

ALTITUDE_KM = pl.col("altitude_km").round().clip(lower_bound=0)


def list_objects(rows: pl.DataFrame, events: pl.DataFrame) -> pl.DataFrame:
    """Each object of the rows, in order of id, with its name, its epoch and its count of events."""
    ids = np.concatenate([rows["id_1"].to_numpy(), rows["id_2"].to_numpy()])
    firsts = pl.Series(ids).arg_unique().to_numpy()
    sides = (
        rows[at].select(
            id=f"id_{side}",
            name=pl.col(f"name_{side}").fill_null(""),
            epoch_ms=pl.col("tca").dt.epoch("ms") - pl.col(f"age_{side}_days") * 86_400_000,
        )
        for side, at in (
            (1, firsts[firsts < len(rows)]),
            (2, firsts[firsts >= len(rows)] - len(rows)),
        )
    )
    counts = pl.concat([events["id_1"], events["id_2"]]).alias("id").value_counts(name="events")
    return (
        pl.concat(sides)
        .join(counts, "id", "left")
        .with_columns(pl.col("events").fill_null(0))
        .sort("id")
    )


def listed_rows(events: pl.DataFrame) -> tuple[pl.DataFrame, float | None]:
    """The events that the page lists and, if not all, the distance below which none is missing."""
    if len(events) <= MAX_LISTED:
        return events, None
    miss_km = events["miss_km"].to_numpy()
    order = np.argpartition(miss_km, MAX_LISTED)
    kept = np.zeros(len(events), dtype=bool)
    kept[order[:MAX_LISTED]] = True
    ranked = events.select(best_pc(events.columns).fill_null(0).fill_nan(0), "miss_km")
    probability = ranked["best_pc"].to_numpy()
    likeliest = np.argpartition(probability, -ALWAYS_LISTED)[-ALWAYS_LISTED:]
    kept[likeliest[probability[likeliest] > 0]] = True
    return events.filter(pl.Series(kept)), float(miss_km[order[MAX_LISTED]])


def probability_columns(events: pl.DataFrame) -> list[str]:
    """Those that have a value for some event."""
    return [name for name in PROBABILITIES if name in events and events[name].count()]


def has_covariances(events: pl.DataFrame) -> bool:
    """Whether some event is ranked by more than its `pc_max`."""
    return bool(set(probability_columns(events)) - {"pc_max"})


def pack_events(events: pl.DataFrame, objects: pl.DataFrame, origin_ms: int) -> Columns:
    numbers = events.select(
        pl.col("miss_km", "speed_km_s").cast(pl.Float32),
        *(value.cast(pl.Float32) for value in _probabilities(events)),
        *(_direction(f"{axis}_km", "miss_km") for axis in AXES),
        *(_direction(f"{axis}_km_s", "speed_km_s") for axis in AXES),
        entry_s=_seconds_from_tca("entry"),
        exit_s=_seconds_from_tca("exit"),
        flags=_flags(events),
    )
    counts = events.select(
        pl.col("id_1", "id_2").replace_strict(objects["id"], np.arange(len(objects))),
        tca_ms=(pl.col("tca").dt.epoch("us") + 500) // 1000 - origin_ms,
        altitude_km=ALTITUDE_KM.fill_null(0),
    ).rename({"id_1": "object_1", "id_2": "object_2"})
    return {
        **{column.name: column.to_numpy() for column in numbers},
        **_long_encounters(events),
        **{column.name: _narrowest(column.to_numpy()) for column in counts},
        "id": _narrowest(objects["id"].to_numpy()),
        "events": _narrowest(objects["events"].to_numpy()),
        "epoch_ms": objects["epoch_ms"].to_numpy(),
    }


def _probabilities(events: pl.DataFrame) -> list[pl.Expr]:
    """The one that ranks the events takes the place of `pc_total`, which it is wherever known."""
    own = [pl.col(name) for name in probability_columns(events) if name != "pc_total"]
    return [*own, best_pc(events.columns)] if has_covariances(events) else own


def _long_encounters(events: pl.DataFrame) -> Columns:
    """The few rows that have several minima, their count, and the time of the riskiest."""
    if not {"minima", "tca_riskiest"} <= set(events.columns):
        return {}
    several = (pl.col("minima") > 1) | (pl.col("tca_riskiest") != pl.col("tca"))
    long = events.select("minima", "tca", "tca_riskiest").with_row_index("long_row").filter(several)
    columns = long.select(
        "long_row",
        long_minima=pl.col("minima").cast(pl.UInt32),
        long_riskiest_ms=pl.col("tca_riskiest").dt.epoch("ms").cast(pl.Float64),
    )
    return {column.name: column.to_numpy() for column in columns}


def _direction(component: str, length: str) -> pl.Expr:
    cosine = (pl.col(component) / pl.col(length)).cast(pl.Float32).clip(-1, 1)
    return (cosine * UNIT).round().cast(pl.Int16, strict=False).fill_null(0)


def _seconds_from_tca(name: str) -> pl.Expr:
    return ((pl.col(name).dt.epoch("us") - pl.col("tca").dt.epoch("us")) / 1e6).cast(pl.Float32)


def _flags(events: pl.DataFrame) -> pl.Expr:
    flags = {
        SLOW: pl.col("kind").eq_missing("slow"),
        DOCKED: pl.col("docked"),
        BARE: pl.col("altitude_km").is_null(),  # from a CDM, without the geometry
    }
    if has_covariances(events):
        assumed = pl.col("^covariance_[12]$").str.starts_with("assumed")
        flags[ASSUMED] = pl.any_horizontal(assumed, pl.col("level_basis").eq_missing("assumed"))
        flags[DOUBTFUL] = pl.any_horizontal(pl.col("^pc_doubtful$"), False)
        flags[COARSE] = pl.any_horizontal(pl.col("^covariance_coarse$"), False)
    return pl.sum_horizontal(raised.cast(pl.UInt8) * bit for bit, raised in flags.items()).cast(
        pl.UInt8
    )


def _narrowest(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest of a browser's types that holds them exactly."""
    for kind in (np.uint16, np.uint32):
        if values.min(initial=0) >= 0 and values.max(initial=0) <= np.iinfo(kind).max:
            return values.astype(kind)
    return values.astype(np.float64)
