"""What a screening is asked to do, checked before any catalogue is read."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from orbsieve.api import arguments
from orbsieve.api.screening.conflicts import conflicts
from orbsieve.api.screening.selection import EventSelection
from orbsieve.api.tracking import as_store
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.levels import Levels
from orbsieve.screening.job import Method
from orbsieve.screening.volumes import regimes
from orbsieve.screening.volumes.regimes import SpaceForce
from orbsieve.screening.volumes.volume import Shape, Volume
from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window

Part = TypeVar("Part")
Propagator = Literal["sgp4", "numerical"]
LEAST_SCREEN_PC = 1e-12  # below it, the 2-D method is no longer checked for curved orbits


@dataclass(frozen=True)
class Settings:
    """All that a result depends on besides its `Inputs`. `screen` explains the fields."""

    threshold_km: float
    exclude_fleet: bool
    volume: Volume | SpaceForce | None
    method: Method
    propagator: Propagator
    drag: bool

    assumptions: Assumptions
    selection: EventSelection
    track: Path | None = None
    screen_pc: float | None = None
    warnings: tuple[str, ...] = ()  # of options that another makes void or cuts short

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Settings":
        """From the arguments of `screen`, by name."""
        if options["start"] is not None:
            arguments.check_start(options["start"])
        arguments.check_days(options["days"])
        if options["exclude_fleet"] and options["primaries"] is None:
            raise OptionError("there is no fleet to exclude unless primaries are named")
        parts = {
            "volume": _call(as_volume, options),
            "assumptions": _call(Assumptions.of, options),
            "selection": _call(EventSelection, {**options, "levels": Levels.of(options["levels"])}),
            "track": as_store(options["track"]),
        }
        settings = _call(cls, {**options, **parts})
        return replace(settings, warnings=tuple(conflicts(options, settings.reach_km)))

    def __post_init__(self) -> None:
        arguments.check_threshold(self.threshold_km)
        arguments.check_choice("method", self.method, get_args(Method))
        arguments.check_choice("propagator", self.propagator, get_args(Propagator))
        if self.volume:
            arguments.check_number(
                "the volume's reach in km", self.volume.radius_km, arguments.MAX_THRESHOLD_KM
            )
        if self.screen_pc is not None:
            object.__setattr__(self, "screen_pc", _check_screen_pc(self))
        if self.track and self.selection.every_minimum:
            raise OptionError(
                "a store follows whole encounters, whose risk is more than that of one minimum; "
                "use --every-minimum in a run without --track"
            )
        if self.drag and self.propagator != "numerical":
            raise OptionError("drag is an option of the numerical propagator; SGP4 has its own")

    @property
    def reach_km(self) -> float:
        """The distance to screen at: the threshold, or the sphere around the volume."""
        return float(self.volume.radius_km if self.volume else self.threshold_km)

    def describe(self, window: Window) -> dict[str, Any]:
        return {
            "start": window.start,
            "end": window.end,
            "days": window.days,
            "threshold_km": self.reach_km,
            "volume": self.volume and str(self.volume),
            "exclude_fleet": bool(self.exclude_fleet),
            "method": self.method,
            "propagator": self.propagator,
            "drag": bool(self.drag),
            "screen_pc": self.screen_pc,
            **self.assumptions.describe(),
            **self.selection.describe(),
        }


def _check_screen_pc(settings: Settings) -> float:
    limit = arguments.check_number("the probability to screen for", settings.screen_pc, 1.0)
    if limit < LEAST_SCREEN_PC:
        raise OptionError(f"the probability to screen for must be {LEAST_SCREEN_PC:g} or more")
    if settings.volume or settings.method != "chain":
        raise OptionError(
            "--screen-pc sizes its own volumes, and needs the chain; to cut a volume or a sweep "
            "by probability, use --min-pc"
        )
    return limit


def _call(part: Callable[..., Part], options: Mapping[str, Any]) -> Part:
    """Each part of the settings takes the options that it names."""
    names = inspect.signature(part).parameters
    return part(**{name: options[name] for name in names if name in options})


def as_volume(volume: Any, volume_shape: Shape) -> Volume | SpaceForce | None:
    """From `"2,25,25"`, three numbers, or `"space-force"`."""
    if volume is None:
        if volume_shape != "box":
            raise OptionError("a volume's shape was given, but no volume")
        return None
    if not isinstance(volume, str) and hasattr(volume, "__iter__"):
        volume = ",".join(map(str, volume))
    if str(volume).strip().lower() == regimes.NAME:
        return SpaceForce(volume_shape)
    return Volume.parse(str(volume), volume_shape)
