"""A result that no screening gave, for testing what is done with results."""

from datetime import UTC, datetime

import numpy as np
import polars as pl

from orbsieve.support.times import to_us

START = datetime(2026, 1, 1, tzinfo=UTC)
HOSTILE_NAMES = [
    "<script>alert(1)</script>",
    "=CMD()",
    "../x",
    "</script><img src=x onerror=alert(1)>",
    "<!--<script>",
    "{{data}} {{script}} $& \\1",
    "[bold red]SAT[/]",
    '+1, "quoted"; @x',
    "'=already",
    "ÑUSAT 衛星",
]


def made_up_events(count, objects=500, seed=0):
    """Pc2d-line passes at 5 km over a week; one in 50 is slow. Ids 1 to 10 have odd names."""
    rng = np.random.default_rng(seed)
    id_1 = rng.integers(1, objects, count)
    id_2 = rng.integers(id_1 + 1, objects + 1)
    names = pl.Series(["", *HOSTILE_NAMES, *(f"SAT-{id}" for id in range(11, objects + 1))])
    slow = np.arange(count) % 50 == 49
    miss_km = np.where(slow, 0.01, 5) * np.sqrt(rng.random(count))
    speed_km_s = np.where(slow, 0.001, rng.uniform(0.5, 15, count))
    along = _unit(rng.normal(size=(count, 3)) * [0.02, 1, 1])
    across = _unit(np.cross(along, rng.normal(size=(count, 3))))
    after_us = np.sort(rng.integers(0, 7 * 86_400 * 10**6, count))
    half_us = (1e6 * np.sqrt(25 - miss_km**2) / speed_km_s).astype(np.int64)
    axes = ("radial", "in_track", "cross_track")
    return pl.DataFrame(
        {
            "id_1": id_1,
            "id_2": id_2,
            "name_1": names[id_1],
            "name_2": names[id_2],
            "tca": _times(after_us),
            "miss_km": miss_km,
            "speed_km_s": speed_km_s,
            **{f"{axis}_km": across[:, k] * miss_km for k, axis in enumerate(axes)},
            **{f"{axis}_km_s": along[:, k] * speed_km_s for k, axis in enumerate(axes)},
            "altitude_km": 300 + rng.gamma(3, 110, count),
            "entry": _times(after_us - half_us),
            "exit": _times(after_us + half_us),
            "age_1_days": after_us / 86_400e6 + 0.5,
            "age_2_days": after_us / 86_400e6 + 0.5,
            "kind": pl.Series(["pass", "slow"])[slow.astype(int)],
            "hbr_m": np.full(count, 10.0),
            "pc_max": np.minimum(1e-4 / miss_km**2, 1),
        }
    )


def made_up_summary(events):
    return {
        "format_version": 1,
        "settings": {
            "catalogs": ["<b>catalog</b>.tle"],
            "start": "2026-01-01T00:00:00.000000Z",
            "end": "2026-01-08T00:00:00.000000Z",
            "threshold_km": 5.0,
        },
        "objects": 500,
        "events": len(events),
        "events_found": len(events),
        "slices": 7,
        "funnel": {"pairs": 873_250_000, "after_occupancy": 190_000_000, "after_path": 40_000_000},
        "warnings": ["mind the <i>gap</i>"],
        "rejected": [{"source": "<b>catalog</b>.tle", "line": 14, "cause": "wrong checksum"}],
        "ended": [{"id": 1, "name": "<u>", "time": "2026-01-02T03:04:05.6Z", "cause": "decayed"}],
        "uncovered": [],
    }


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _times(after_us):
    return pl.Series(to_us(START) + after_us).cast(pl.Datetime("us", "UTC"))
