"""How bad an event is, in one word, and what that word rests on."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from orbsieve.risk.ranking import UNRESOLVED, best_pc
from orbsieve.support.errors import OptionError

Level = Literal["red", "yellow", "green"]
LevelsOption = str | Sequence[float]
LEVELS: tuple[Level, ...] = ("red", "yellow", "green")  # the worst first

BASES = ("covariance", "assumed", "pc_max", "unresolved", "diluted")
"""What a level rests on. The last two are no evidence of safety, and are never green."""
COVARIANCE, ASSUMED, MAXIMUM, UNSETTLED, DILUTED = BASES

_FROM_COVARIANCES = "pc", "pc_doubtful", "pc_3d", "pc_total"
_CLEAR_MISS = math.exp(-(3**2) / 2)  # of a direct hit's probability: a miss by three sigmas


@dataclass(frozen=True)
class Levels:
    """The probabilities from which an event is red, and yellow. The defaults are NASA's."""

    red: float = 1e-4
    yellow: float = 1e-7

    @classmethod
    def of(cls, levels: LevelsOption | None) -> "Levels":
        """From `"1e-4,1e-7"` or two numbers."""
        if levels is None:
            return cls()
        try:
            red, yellow = map(float, levels.split(",") if isinstance(levels, str) else levels)
        except (TypeError, ValueError):
            red = yellow = 0.0
        if not 0 < yellow <= red <= 1:
            raise OptionError(
                "levels are the probabilities from which an event is red and yellow, in that "
                f"order, such as 1e-4,1e-7; not {levels!r}"
            )
        return cls(red, yellow)

    def of_probability(self, pc: pl.Expr, basis: pl.Expr | None = None) -> pl.Expr:
        """Null without a probability. What could not be judged is never green."""
        is_unjudged = False if basis is None else basis.is_in([UNSETTLED, DILUTED])
        return (
            pl.when(pc >= self.red)
            .then(pl.lit("red"))
            .when((pc >= self.yellow) | is_unjudged)
            .then(pl.lit("yellow"))
            .when(pc < self.yellow)
            .then(pl.lit("green"))
        )

    def with_dilution(self, pc: pl.Expr, basis: pl.Expr) -> pl.Expr:
        """The basis, or `diluted` if errors are so large that a direct hit would be green too."""
        area_km2 = pl.col("sigma_major_km") * pl.col("sigma_minor_km")
        direct_hit = (pl.col("hbr_m") / 1000) ** 2 / (2 * area_km2)
        is_diluted = (direct_hit < self.yellow) & pc.is_between(
            _CLEAR_MISS * direct_hit, self.yellow
        )
        return pl.when(is_diluted).then(pl.lit(DILUTED)).otherwise(basis)


def with_levels(
    table: pl.DataFrame, levels: Levels, assumed: pl.Expr | None = None
) -> pl.DataFrame:
    """With `level` and `level_basis`. A screening's own columns tell what was `assumed`."""
    if not any(name in table and table[name].count() for name in _FROM_COVARIANCES):
        maximum = pl.col("pc_max") if "pc_max" in table else pl.lit(None, pl.Float64)
        return table.with_columns(  # the usual screening, and far quicker
            level=levels.of_probability(maximum),
            level_basis=pl.when(maximum.is_not_null()).then(pl.lit(MAXIMUM)),
        )
    if assumed is None:
        assumed = pl.any_horizontal(pl.col("^covariance_[12]$").str.starts_with("assumed"), False)
    basis = _basis(table.columns, assumed)
    pc, sizes = best_pc(table.columns), ("sigma_major_km", "sigma_minor_km", "hbr_m")
    if all(name in table and table[name].count() for name in sizes):
        basis = levels.with_dilution(pc, basis)
    bases = table.select(level_basis=basis).to_series()
    return table.with_columns(level=levels.of_probability(pc, pl.lit(bases)), level_basis=bases)


def count_levels(table: pl.DataFrame, column: str = "level") -> dict[str, int]:
    return {level: int((table[column] == level).sum()) for level in LEVELS}


def severity(level: pl.Expr) -> pl.Expr:
    """0 for green, 2 for red."""
    return level.replace_strict(LEVELS, (2, 1, 0), default=None, return_dtype=pl.Int8)


def reaching(level: Level) -> tuple[Level, ...]:
    """That level and the worse ones."""
    return LEVELS[: LEVELS.index(level) + 1]


def _basis(columns: Container[str], assumed: pl.Expr) -> pl.Expr:
    judged = best_pc({name for name in ("pc", "pc_doubtful", "pc_3d") if name in columns})
    is_maximum = judged.is_null()
    if "covariance_coarse" in columns:
        is_maximum |= pl.col("covariance_coarse").fill_null(False)
    return (
        pl.when(best_pc(columns).is_null())
        .then(None)
        .when(UNRESOLVED if "pc_doubtful" in columns and "pc_3d" in columns else pl.lit(False))
        .then(pl.lit(UNSETTLED))
        .when(is_maximum)
        .then(pl.lit(MAXIMUM))
        .when(assumed)
        .then(pl.lit(ASSUMED))
        .otherwise(pl.lit(COVARIANCE))
    )
