"""The options of `avoid`, in the groups that its help shows."""

from copy import copy
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import typer

from orbsieve.api.arguments import DEFAULT_DAYS
from orbsieve.cli import options
from orbsieve.cli.options import records as record_options
from orbsieve.cli.options.screen import SCREEN

BURN = "The burn"
CATALOG = "Against a catalogue"
FILES = "More outputs"


def _option(
    panel: str, flag: str, metavar: str | None, help: str, default: str | bool = False
) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=help, show_default=default, rich_help_panel=panel
    )


def _moved(option: Any) -> Any:
    """One of `screen`'s, to the panel for a catalogue."""
    kind, info = get_args(option)
    info = copy(info)
    info.rich_help_panel = CATALOG
    return Annotated[kind, info]


Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="CDM|CATALOG...",
        help="CDMs; or, with --primary, catalogues and any CDMs of that satellite.",
        show_default=False,
    ),
]
Report = Annotated[
    Path | None, _option(FILES, "--report", "FILE", "Write an HTML page with the trade space.")
]
Plot = Annotated[
    Path | None, _option(FILES, "--plot", "FILE", "Draw the trade space as .png, .svg or .pdf.")
]
Ephemeris = Annotated[
    Path | None,
    _option(
        FILES, "--oem", "FILE", "Write the path after the burn: OEM, or by its name XML or ITC."
    ),
]
FailUnlessClear = Annotated[
    bool,
    typer.Option(
        "--fail-unless-clear",
        help="Exit with 3 if an event stays above the target, and with 4 if one may.",
        show_default="with --oem",
    ),
]
Choice = Annotated[
    Literal["least", "other-direction", "latest"],
    _option(FILES, "--choice", "BURN", "For --oem: least, other-direction or latest.", "least"),
]

AVOID = {
    "target_pc": Annotated[
        float | None, _option(BURN, "--target-pc", "P", "The most that an event may keep.", "1e-6")
    ],
    "lead_orbits": Annotated[
        float | None, _option(BURN, "--lead-orbits", "N", "Burn so many orbits before the event.")
    ],
    "earliest": Annotated[
        str | None, _option(BURN, "--earliest", "TIME", "Of the burn's start.", "the data's time")
    ],
    "latest": Annotated[str | None, _option(BURN, "--latest", "TIME", "Of the burn's start.")],
    "direction": Annotated[
        Literal["along-track", "free"] | None,
        _option(BURN, "--direction", "WAY", "along-track or free.", "along-track"),
    ],
    "max_dv_m_s": Annotated[
        float | None, _option(BURN, "--max-dv", "M_S", "The largest burn, in m/s.", "2")
    ],
    "burn_error": Annotated[
        float | None,
        _option(
            BURN,
            "--burn-error",
            "SHARE",
            "Stay clear if the burn falls short or overshoots by this share.",
            "0.1; 0 for a CDM alone",
        ),
    ],
    "acceleration_m_s2": Annotated[
        float | None, _option(BURN, "--acceleration", "M_S2", "In m/s², for a finite burn.")
    ],
    "return_burn": Annotated[
        bool, _option(BURN, "--return", None, "Add a second burn, back to the old orbit.")
    ],
    "object": Annotated[
        int | None, _option(BURN, "--object", "1|2", "Which object of a CDM burns.", "1")
    ],
    "hbr_m": Annotated[
        float | None, _option(BURN, "--hbr", "METRES", "The combined hard-body radius of a pair.")
    ],
    "primary": Annotated[
        str | None,
        _option(CATALOG, "--primary", "FILE|ID", "The satellite that burns: its plan, or its id."),
    ],
    "cdms": Annotated[
        list[Path] | None, _option(CATALOG, "--cdm", "FILE", "CDMs of its events. May be repeated.")
    ],
    "start": _moved(options.Start),
    "days": _moved(options.shown(options.Days, DEFAULT_DAYS)),
    "uncertainty": _moved(SCREEN["uncertainty"]),
    "radii": _moved(SCREEN["radii"]),
    "exclude": Annotated[
        list[str] | None,
        _option(CATALOG, "--exclude", "ID,ID|PATTERN", "Leave out these, such as docked objects."),
    ],
    "as_of": _moved(record_options.AsOf),
    "links": _moved(record_options.Links),
    "strict": options.Strict,
    "threads": options.Threads,
}
"""By the keyword of `orbsieve.avoid` that each one sets."""
