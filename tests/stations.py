"""A station of five catalogued parts, and a satellite that passes it once."""

import polars as pl
from tracked import MINE, NEAR, THEIRS, set_of

from orbsieve.catalog.model import Catalog

CORE, LATE_COPY = (20, 21, 22, 23), 24


def station():
    parts = [
        set_of(THEIRS, 0, NEAR + (0.03 if id == CORE[0] else 1.5 if id == LATE_COPY else 0))
        for id in (*CORE, LATE_COPY)
    ]
    ids = pl.Series([*CORE, LATE_COPY])
    parts = pl.concat(parts).with_columns(id=ids, name="MODULE " + ids.cast(pl.String))
    return Catalog(pl.concat([set_of(MINE, 0), parts]))
