"""Whether a screening that does not have an event would have found it, were it still there."""

import polars as pl

from orbsieve.operations.tracking.model import SAME_EVENT_US, VOLUME

_AXES = VOLUME.names()[:3]


def covered(
    updates: pl.DataFrame, spans: pl.DataFrame, is_held: pl.Expr, within_fleet: bool
) -> pl.DataFrame:
    """Those of the updates that one screening covers, with its `later_1` and `later_2`.

    Both objects must have been screened wherever the event may have moved to, from records no
    older than the update's, as a pair that counted, in no smaller a volume.
    """
    for side in (1, 2):
        own = spans.select(
            "start",
            "end",
            pl.col("object").alias(f"object_{side}"),
            pl.col("issued").alias(f"later_{side}"),
            pl.col("volume").alias(f"searched_{side}"),
        )
        updates = (
            updates.join(own, f"object_{side}")
            .filter(
                pl.col("start") <= pl.col("tca") - SAME_EVENT_US,
                pl.col("end") >= pl.col("tca") + SAME_EVENT_US,
                pl.col(f"later_{side}") >= pl.col(f"issued_{side}"),
            )
            .drop("start", "end")
        )
    primaries = pl.sum_horizontal(pl.col("searched_1", "searched_2").is_not_null())
    return updates.filter((primaries == 1) | ((primaries == 2) & within_fleet), is_held)


def holds_old_volumes(volumes: pl.DataFrame) -> pl.Expr:
    """Whether what was `searched_` around the objects contains an update's `volume_`s.

    A CDM's volume is not known, so the sphere of its miss distance stands in.
    """
    inner_km = dict(volumes.select("key", pl.min_horizontal(_AXES)).rows())
    searched_km = pl.col("searched_1", "searched_2").replace_strict(
        inner_km, default=None, return_dtype=pl.Float64
    )
    same_axes, any_axes = _nestings(volumes)

    def held(side: int) -> pl.Expr:
        old = pl.col(f"volume_{side}")
        here, there = (_pair(pl.col(f"searched_{each}"), old) for each in (side, 3 - side))
        return old.is_null() | here.is_in(same_axes) | there.is_in(any_axes)

    is_message = pl.all_horizontal(pl.col("volume_1", "volume_2").is_null())
    is_near = pl.col("miss_km") < pl.max_horizontal(searched_km)
    return held(1) & held(2) & (~is_message | is_near)


def _nestings(volumes: pl.DataFrame) -> tuple[list[int], list[int]]:
    """The pairs of an outer and an inner volume: around one object, and around either of two."""
    old_axes = [pl.col(f"{axis}_old") for axis in _AXES]
    corner_km = pl.sum_horizontal(axis**2 for axis in old_axes).sqrt()
    farthest_km = pl.when("is_box_old").then(corner_km).otherwise(pl.max_horizontal(old_axes))
    however_turned = pl.min_horizontal(_AXES) >= farthest_km
    aligned = pl.all_horizontal(
        pl.col("is_box") | ~pl.col("is_box_old"),
        *(pl.col(new) >= old for new, old in zip(_AXES, old_axes, strict=True)),
    )
    pairs = (
        volumes.join(volumes, how="cross", suffix="_old")
        .filter(pl.col("least_pc") <= pl.col("least_pc_old"))
        .with_columns(pair=_pair(pl.col("key"), pl.col("key_old")))
    )
    return (
        pairs.filter(aligned | however_turned)["pair"].to_list(),
        pairs.filter(however_turned)["pair"].to_list(),
    )


def _pair(outer: pl.Expr, inner: pl.Expr) -> pl.Expr:
    return outer * 2**32 + inner
