"""The hard-body radius of each object, and where it comes from."""

import polars as pl

from orbsieve.support.frames import beside

# The "exclusion volume radius" that the US Space Force's CDMs give to each kind of object.
PAYLOAD_M, ROCKET_BODY_M, DEBRIS_M = 5.0, 3.0, 1.0
DEFAULTS = f"{DEBRIS_M:g} m for debris, {ROCKET_BODY_M:g} m for rocket bodies, else {PAYLOAD_M:g} m"

SOURCES = GIVEN, FROM_NASA, FROM_RCS, OPTION, DEFAULT = "given", "NASA", "RCS", "option", "default"
SIZES = pl.Schema(
    {
        "id": pl.Int64(),
        "radius_m": pl.Float64(),
        "source": pl.String(),
        "object_type": pl.String(),
        "active": pl.Boolean(),
    }
)
"""What a file says of objects. Only the id and the source are always there."""
SIZE_COLUMNS = ("hbr_source", "object_type_1", "object_type_2", "active_1", "active_2")


def default_radius_m(name: pl.Expr) -> pl.Expr:
    """By the catalogue's naming; an object without a name counts as a payload, the largest."""
    return (
        pl.when(name.str.contains(r"(?i)^PAYLOAD\b"))
        .then(PAYLOAD_M)
        .when(name.str.contains(r"(?i)\bDEB(RIS)?\b"))
        .then(DEBRIS_M)
        .when(name.str.contains(r"(?i)\bR/B\b|\bROCKET BODY\b"))
        .then(ROCKET_BODY_M)
        .otherwise(PAYLOAD_M)
    )


def pair_source(first: str, second: str) -> str:
    return first if first == second else f"{first} + {second}"


def object_sizes(objects: pl.DataFrame, known: pl.DataFrame, hbr_m: float | None) -> pl.DataFrame:
    """`SIZES` for each `id` and `name`, with the source as its place in `SOURCES`.

    The first stated radius counts. An estimate from radar yields to a larger radius for all pairs,
    and to a larger default unless the object is debris: radar sees little of panels and booms.
    """
    if known.is_empty():  # the usual screening, and far quicker
        return objects.with_columns(
            object_type=pl.lit(None, pl.String),
            active=pl.lit(None, pl.Boolean),
            radius_m=pl.lit(hbr_m / 2) if hbr_m else default_radius_m(pl.col("name")),
            source=pl.lit(SOURCES.index(OPTION if hbr_m else DEFAULT), pl.UInt32),
        )["object_type", "active", "radius_m", "source"]
    stated = known.filter(pl.col("source") != FROM_RCS).drop_nulls("radius_m")
    surveyed = known.filter(pl.col("source") == FROM_RCS).rename({"radius_m": "estimate_m"})
    for table in stated.select("id", "radius_m", "source"), surveyed.drop("source"):
        objects = objects.join(
            table.unique("id", keep="first"), "id", "left", maintain_order="left"
        )
    kind = pl.when(pl.col("object_type") != "UNKNOWN").then("object_type").otherwise("name")
    otherwise_m = pl.lit(hbr_m / 2) if hbr_m else default_radius_m(kind)
    least_m = otherwise_m if hbr_m else otherwise_m.replace(DEBRIS_M, 0.0)
    estimate_m = pl.when(pl.col("estimate_m") > least_m).then("estimate_m")
    source = pl.coalesce(
        "source",
        pl.when(estimate_m.is_not_null()).then(pl.lit(FROM_RCS)),
        pl.lit(OPTION if hbr_m else DEFAULT),
    )
    return objects.select(
        "object_type",
        "active",
        radius_m=pl.coalesce("radius_m", estimate_m, otherwise_m),
        source=source.cast(pl.Enum(SOURCES)).to_physical().cast(pl.UInt32),
    )


def with_sizes(events: pl.DataFrame, sizes: pl.DataFrame) -> pl.DataFrame:
    """The events with `hbr_m` and `SIZE_COLUMNS`, from the `object_sizes` by index."""
    one, two = (events[f"index_{side}"].to_numpy() for side in (1, 2))
    radii_m, sources = sizes["radius_m"].to_numpy(), sizes["source"].to_numpy()
    names = [pair_source(first, second) for first in SOURCES for second in SOURCES]
    return beside(
        events,
        hbr_m=pl.Series(radii_m[one] + radii_m[two]),
        hbr_source=pl.Series(names)[sources[one] * len(SOURCES) + sources[two]],
        object_type_1=sizes["object_type"][one],
        object_type_2=sizes["object_type"][two],
        active_1=sizes["active"][one],
        active_2=sizes["active"][two],
    )
