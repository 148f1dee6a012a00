"""The columns of an event that rest on covariances."""

import polars as pl

_AXES = ("radial", "in_track", "cross_track")

SIGMA_COLUMNS = (
    *(f"sigma_{axis}_{side}_km" for side in (1, 2) for axis in _AXES),
    *("sigma_major_km", "sigma_minor_km", "sigma_angle_deg"),
)
MANOEUVRE_COLUMNS = ("manoeuvres_1", "manoeuvres_2")
COVARIANCE_COLUMNS = pl.Schema(
    {
        "pc": pl.Float64(),
        "pc_doubtful": pl.Boolean(),
        "pc_3d": pl.Float64(),
        "pc_mended": pl.Boolean(),
        "covariance_1": pl.String(),
        "covariance_2": pl.String(),
        "minima": pl.Int64(),
        "tca_riskiest": pl.Datetime("us", "UTC"),
        "pc_total": pl.Float64(),
        "covariance_coarse": pl.Boolean(),
        **dict.fromkeys(SIGMA_COLUMNS, pl.Float64()),
        **dict.fromkeys(MANOEUVRE_COLUMNS, pl.Boolean()),
    }
)
