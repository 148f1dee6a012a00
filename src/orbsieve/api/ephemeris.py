"""`write_ephemeris`: one object's trajectory as a file."""

from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from orbsieve.api.arguments import (
    DEFAULT_DAYS,
    Duration,
    Instant,
    check_choice,
    check_days,
    check_number,
    in_units,
)
from orbsieve.api.inputs import Links, announce_catalog, choose_window, load_catalog
from orbsieve.api.states import Frame, frame_warnings, only_index
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.read import Source
from orbsieve.earth.frames import check_frame
from orbsieve.output import itc
from orbsieve.output.oem import write_oem
from orbsieve.output.summary_text import counted, reading_warnings, short_time
from orbsieve.output.tables import check_outputs
from orbsieve.output.tabulate import tabulate, with_assumed_covariances
from orbsieve.risk.uncertainty.models import Uncertainty, uncertainty_model
from orbsieve.risk.uncertainty.sources import model_warnings
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.times import DAY_S
from orbsieve.trajectory.trajectories import Trajectories

EphemerisFormat = Literal["oem", "oem-xml", "itc"]

STEP_S = (0.001, 86_400.0)
MAX_STATES = 2_000_000  # three weeks at a step of one second

_FORMATS = ("oem", "oem-xml", "itc")


def write_ephemeris(
    catalog: Source,
    id: int | str,
    path: str | PathLike[str],
    start: Instant | None = None,
    days: Duration = DEFAULT_DAYS,
    *,
    step_s: Duration = 60,
    frame: Frame = "EME2000",
    format: EphemerisFormat | None = None,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
    uncertainty: Uncertainty | None = None,
) -> Path:
    """Write one object's trajectory as a CCSDS OEM, or in the Space Force's Modified ITC.

    The states stop where the object does. An ephemeris keeps its segments and its covariances, so
    this also converts between frames and formats.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        id: A catalogue number, a designator or a name.
        path: The file. For Modified ITC it may be a folder, in which the file gets the name that
            Space-Track asks for.
        start: By default, the hour in which the catalogue was current.
        days: The length of the ephemeris.
        step_s: The time between states.
        frame: That of the states. Modified ITC is always in EME2000.
        format: By default the name decides: XML for `.xml`, Modified ITC for `.itc` or a name
            that begins with `MEME_`, and otherwise an OEM in KVN.
        strict: Stop at a bad record instead of skipping it.
        as_of: Ignore the records from after this time.
        links: Which object an ephemeris is, by its file or its name, as `{"plan.e": 25544}`.
        uncertainty: As in `screen`. Its covariance is written for each state that has none, and
            the file says that it is assumed.

    Returns:
        The path of the file.

    Raises:
        OptionError: `id` does not name one object, the object has no state in the window, or the
            file cannot be written.
        InputError: The catalogue cannot be read.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(100)
        >>> path = orbsieve.write_ephemeris(catalog, 7, "plan.oem", days=1, frame="GCRF")
        >>> orbsieve.read_catalog(path).ids.tolist()
        [7]
    """
    output, axes = Path(path), check_frame(frame)
    kind = check_format(format, output, axes)
    step = _check_step(step_s, check_days(days))
    in_folder = kind == "itc" and output.is_dir()
    model = None if uncertainty is None else uncertainty_model(uncertainty)
    given = [*(catalog if isinstance(catalog, list | tuple) else [catalog]), uncertainty]
    inputs = [Path(each) for each in given if isinstance(each, str | PathLike)]
    check_outputs(None if in_folder else output, inputs=inputs)

    loaded = load_catalog(catalog, strict=strict, as_of=as_of, links=links)
    chosen = loaded.take(only_index(loaded, id))
    if loaded is not catalog:
        announce_catalog(loaded)
    window = choose_window(loaded, start, days)
    trajectories = Trajectories.of(chosen, window)
    ephemeris, caveats = tabulate(chosen, trajectories, 0, step), _shortfalls(trajectories)
    if not ephemeris.segments:
        raise OptionError("; ".join([f"{id} has no states in the window", *caveats]))
    comments = []
    if model:
        chosen = chosen.following(trajectories.timeline)
        ephemeris, assumed_us = with_assumed_covariances(ephemeris, chosen, 0, model)
        caveats += model_warnings(model, chosen, np.zeros_like(assumed_us), assumed_us)
        if len(assumed_us):
            comments.append(f"At {len(assumed_us):,} states it is that of the model {model}.")
    if in_folder:
        check_outputs(output := output / itc.itc_file_name(ephemeris), inputs=inputs)
    if kind == "itc":
        caveats += itc.write_itc(ephemeris, output)
    else:
        write_oem(ephemeris, axes, output, xml=kind == "oem-xml", comments=comments)
    caveats += frame_warnings(axes)
    for caveat in caveats:
        log.warning(caveat)
    _announce(ephemeris, axes, output)
    issue_warnings(filter(None, [*reading_warnings(loaded), loaded.age_warning(window), *caveats]))
    return output


def check_format(format: str | None, path: Path, frame: str) -> str:
    name = path.name.lower()
    usual = "oem-xml" if name.endswith(".xml") else "oem"
    if name.endswith(".itc") or (name.startswith("meme_") and not name.endswith((".oem", ".xml"))):
        usual = "itc"
    kind = usual if format is None else check_choice("the format", format, _FORMATS)
    if kind == "itc" and frame != itc.FRAME:
        raise OptionError(f"Modified ITC is always in {itc.FRAME}; for {frame}, write an OEM")
    return kind


def _check_step(step: Duration, days: float) -> float:
    step_s = check_number("the step", in_units(step, 1.0), zero=True)
    if not STEP_S[0] <= step_s <= STEP_S[1]:
        raise OptionError(f"the step must be from {STEP_S[0]:g} to {STEP_S[1]:g} s, not {step_s:g}")
    if days * DAY_S / step_s > MAX_STATES:
        raise OptionError(
            f"that is more than {MAX_STATES:,} states; use fewer days or a longer step"
        )
    return step_s


def _shortfalls(trajectories: Trajectories) -> list[str]:
    def at(time_s: float) -> str:
        return short_time(trajectories.window.at(time_s))

    return [
        *(f"the element set ends at {at(e.time_s)}: {e.cause}" for e in trajectories.endings),
        *(f"nothing covers {at(g.from_s)} to {at(g.to_s)}" for g in trajectories.uncovered),
    ]


def _announce(ephemeris: Ephemeris, frame: str, path: Path) -> None:
    count = counted(sum(len(segment.times_us) for segment in ephemeris.segments), "state")
    log.info(f"Wrote {count} in {counted(len(ephemeris.segments), 'segment')}, {frame}, to {path}.")
