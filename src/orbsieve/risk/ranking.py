"""The one probability by which events and messages are ranked and cut."""

from collections.abc import Container

import polars as pl

DOCKED = (pl.col("miss_km") == 0) & (pl.col("speed_km_s") == 0)
"""Whether two objects share one trajectory, so that their errors are not independent."""
UNRESOLVED = (pl.col("pc_doubtful") & pl.col("pc_3d").is_null()).fill_null(False)
"""Whether the 2-D method is not valid and the 3-D one gave no value."""


def best_pc(columns: Container[str]) -> pl.Expr:
    """Of those that a table has: `pc_total`, else `pc_3d`, else a valid `pc`, else `pc_max`.

    A `pc` whose assumptions fail may be far too low, so it never hides an event.
    """

    def column(name: str, dtype: type[pl.DataType] = pl.Float64) -> pl.Expr:
        return pl.col(name) if name in columns else pl.lit(None, dtype)

    valid = ~column("pc_doubtful", pl.Boolean).fill_null(False)
    candidates = column("pc_3d"), pl.when(valid).then(column("pc")), column("pc_max")
    return pl.coalesce(column("pc_total"), *candidates).alias("best_pc")


def riskiest_first(table: pl.DataFrame) -> pl.DataFrame:
    """Ties go to the closer, and then keep their order. Rows without any value come last."""
    keys = [-best_pc(table.columns), pl.col("miss_km")]
    return table.sort(keys, nulls_last=True, maintain_order=True)
