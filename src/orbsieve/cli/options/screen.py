"""The options of `screen`, in the groups that its help shows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from orbsieve.api.arguments import DEFAULT_DAYS, DEFAULT_THRESHOLD_KM
from orbsieve.cli import options
from orbsieve.cli.options import records as record_options

PAIRS = "Pairs and distances"
RISK = "Probability"
CHOICE = "Choosing events"
FILES = "More outputs"
ALERTS = "Levels and tracking"
METHOD = "Method"


def _option(panel: str, flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel=panel)


Format = Annotated[
    Literal["orbsieve", "socrates"], _option(FILES, "--format", None, "The table's columns.")
]
Report = Annotated[
    Path | None, _option(FILES, "--report", "FILE", "Write an HTML page that works offline.")
]
Cdm = Annotated[
    Path | None, _option(FILES, "--cdm", "DIR", "Write a CDM for each event that is kept.")
]
CdmFormat = Annotated[
    Literal["kvn", "xml"], _option(FILES, "--cdm-format", None, "The CDMs' syntax.")
]
Levels = Annotated[
    str | None,
    _option(
        ALERTS,
        "--levels",
        "RED,YELLOW",
        "The probabilities from which an event is red and yellow; by default 1e-4,1e-7.",
    ),
]
FailOn = Annotated[
    Literal["red", "yellow"] | None,
    _option(ALERTS, "--fail-on", "LEVEL", "Exit with code 3 if an event is red, or yellow or red."),
]
Track = Annotated[
    Path | None,
    _option(ALERTS, "--track", "FILE", "Add all events to this store, and say what has changed."),
]
Verbose = Annotated[
    bool,
    typer.Option("--verbose", help="With primaries, also show the funnel and all caveats."),
]


SCREEN = {
    "start": options.Start,
    "days": options.shown(options.Days, DEFAULT_DAYS),
    "threshold_km": options.shown(options.Threshold, DEFAULT_THRESHOLD_KM),
    "strict": options.Strict,
    "as_of": record_options.AsOf,
    "links": record_options.Links,
    "threads": options.Threads,
    "primaries": Annotated[
        list[str] | None,
        _option(
            PAIRS,
            "--primary",
            "ID,ID|PATTERN|FILE",
            "Screen only these against all: ids, a name pattern such as 'STARLINK*', or a file of "
            "ids, elements or ephemerides. May be repeated.",
        ),
    ],
    "exclude_fleet": Annotated[
        bool, _option(PAIRS, "--exclude-fleet", None, "Leave out pairs of two primaries.")
    ],
    "volume": Annotated[
        str | None,
        _option(
            PAIRS,
            "--volume",
            "R,I,C",
            "Screen this volume instead of the threshold: half-axes in km along the primary's "
            "radial, in-track and cross-track directions, or 'space-force' for the standard box of "
            "its regime.",
        ),
    ],
    "volume_shape": Annotated[
        Literal["box", "ellipsoid"],
        _option(PAIRS, "--volume-shape", None, "The volume's shape; by default a box."),
    ],
    "hbr_m": Annotated[
        float | None, _option(RISK, "--hbr", "METRES", "The combined hard-body radius of a pair.")
    ],
    "radii": Annotated[
        list[Path] | None,
        _option(
            RISK,
            "--radii",
            "FILE",
            "Radii of objects: a CSV of id,radius_m, NASA's table or the SATCAT. May be repeated.",
        ),
    ],
    "uncertainty": Annotated[
        str | None,
        _option(
            RISK,
            "--uncertainty",
            "MODEL",
            "Assume a covariance for objects that have none: a file from `orbsieve uncertainty`, "
            "'typical', 'socrates', or sigmas R,I,C in km.",
        ),
    ],
    "screen_pc": Annotated[
        float | None,
        _option(
            RISK,
            "--screen-pc",
            "P",
            "Find every encounter this probable, at any distance, instead of screening the "
            "threshold.",
        ),
    ],
    "sort": Annotated[
        Literal["time", "distance", "probability"] | None,
        _option(
            CHOICE,
            "--sort",
            "ORDER",
            "By time (the default), distance (with --top, the default) or probability.",
        ),
    ],
    "max_miss_km": Annotated[
        float | None,
        _option(CHOICE, "--max-miss", "KM", "Keep only the events that are this close."),
    ],
    "min_pc": Annotated[
        float | None,
        _option(
            CHOICE,
            "--min-pc",
            "P",
            "Keep only those this probable; pc_max stands in for a missing pc.",
        ),
    ],
    "top": Annotated[
        int | None, _option(CHOICE, "--top", "N", "Keep only the first N, after sorting.")
    ],
    "exclude_slow": Annotated[
        bool,
        _option(CHOICE, "--exclude-slow", None, "Leave out docked and formation-flying pairs."),
    ],
    "every_minimum": Annotated[
        bool,
        _option(CHOICE, "--every-minimum", None, "A row for each local minimum of the distance."),
    ],
    "merge_docked": Annotated[
        bool,
        _option(CHOICE, "--merge-docked", None, "Count a docked stack as one object."),
    ],
    "levels": Levels,
    "track": Track,
    "method": Annotated[
        Literal["chain", "sweep"],
        _option(
            METHOD,
            "--method",
            None,
            "The sweep uses no orbit filter: slower, a check on the chain.",
        ),
    ],
    "propagator": Annotated[
        Literal["sgp4", "numerical"],
        _option(METHOD, "--propagator", None, "How element sets move; by default with SGP4."),
    ],
    "drag": Annotated[
        bool, _option(METHOD, "--drag", None, "Add drag to the numerical propagator.")
    ],
    "checkpoint": Annotated[
        Path | None,
        _option(METHOD, "--checkpoint", "DIR", "Keep finished slices here, and resume from them."),
    ],
}
"""By the keyword of `orbsieve.screen` that each one sets."""


def files_named(given: Mapping[str, Any]) -> list[str]:
    """What may be the name of an input, which no output may then overwrite."""
    values = [each for value in given.values() for each in _listed(value)]
    texts = [str(each) for each in values if isinstance(each, str | Path)]
    return [part.strip() for text in texts for part in (text, *text.split(","))]


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]
