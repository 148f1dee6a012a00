"""Find every close approach among all objects in Earth orbit.

The public interface is the names in `__all__` with their members, the commands with their flags,
and the columns and keys of what they write. The subpackages may change between releases. Each name
is imported on first use, so that `orbsieve --help` loads no kernel.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from orbsieve.support.errors import InputError, OptionError, OrbsieveError, OrbsieveWarning

if TYPE_CHECKING:
    from orbsieve.api.avoid import avoid
    from orbsieve.api.avoidance import Avoidance
    from orbsieve.api.backtest import Backtest, backtest
    from orbsieve.api.cdms import assess_cdms
    from orbsieve.api.compile import compile_kernels
    from orbsieve.api.ephemeris import write_ephemeris
    from orbsieve.api.events import TrackedEvents, prune_events, tracked_events
    from orbsieve.api.fetch import fetch
    from orbsieve.api.info import catalog_info
    from orbsieve.api.moid import estimate_moid, moid
    from orbsieve.api.pairs import FilteredPairs, filter_pairs
    from orbsieve.api.report import write_report
    from orbsieve.api.screen import screen
    from orbsieve.api.screener import Screener
    from orbsieve.api.screening.result import Screening
    from orbsieve.api.states import states
    from orbsieve.api.study import Validation, calibrate, validate
    from orbsieve.api.uncertainty import covariances, learn_uncertainty
    from orbsieve.catalog.model import Catalog
    from orbsieve.catalog.read import read_catalog
    from orbsieve.catalog.synthetic import synthetic_catalog
    from orbsieve.output.saved import read_table
    from orbsieve.paths.zonal.buffers import Buffers
    from orbsieve.risk.probability import Probability, collision_probability
    from orbsieve.risk.uncertainty.learned.model import LearnedUncertainty
    from orbsieve.study.moid import Moid
    from orbsieve.study.synthetic_history import synthetic_history

__version__ = "0.2.0"

__all__ = [
    "Avoidance",
    "Backtest",
    "Buffers",
    "Catalog",
    "FilteredPairs",
    "InputError",
    "LearnedUncertainty",
    "Moid",
    "OptionError",
    "OrbsieveError",
    "OrbsieveWarning",
    "Probability",
    "Screener",
    "Screening",
    "TrackedEvents",
    "Validation",
    "assess_cdms",
    "avoid",
    "backtest",
    "calibrate",
    "catalog_info",
    "collision_probability",
    "compile_kernels",
    "covariances",
    "estimate_moid",
    "fetch",
    "filter_pairs",
    "learn_uncertainty",
    "moid",
    "prune_events",
    "read_catalog",
    "read_table",
    "screen",
    "states",
    "synthetic_catalog",
    "synthetic_history",
    "tracked_events",
    "validate",
    "write_ephemeris",
    "write_report",
]

_HOMES = {
    "Avoidance": "api.avoidance",
    "Backtest": "api.backtest",
    "Buffers": "paths.zonal.buffers",
    "Catalog": "catalog.model",
    "FilteredPairs": "api.pairs",
    "LearnedUncertainty": "risk.uncertainty.learned.model",
    "Moid": "study.moid",
    "Probability": "risk.probability",
    "Screener": "api.screener",
    "Screening": "api.screening.result",
    "TrackedEvents": "api.events",
    "Validation": "api.study",
    "assess_cdms": "api.cdms",
    "avoid": "api.avoid",
    "backtest": "api.backtest",
    "calibrate": "api.study",
    "catalog_info": "api.info",
    "collision_probability": "risk.probability",
    "compile_kernels": "api.compile",
    "covariances": "api.uncertainty",
    "estimate_moid": "api.moid",
    "fetch": "api.fetch",
    "filter_pairs": "api.pairs",
    "learn_uncertainty": "api.uncertainty",
    "moid": "api.moid",
    "prune_events": "api.events",
    "read_catalog": "catalog.read",
    "read_table": "output.saved",
    "screen": "api.screen",
    "states": "api.states",
    "synthetic_catalog": "catalog.synthetic",
    "synthetic_history": "study.synthetic_history",
    "tracked_events": "api.events",
    "validate": "api.study",
    "write_ephemeris": "api.ephemeris",
    "write_report": "api.report",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'orbsieve' has no attribute {name!r}")
        return getattr(import_module(f"orbsieve.{_HOMES[name]}"), name)
