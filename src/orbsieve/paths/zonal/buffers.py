"""The margins that cover the theory's errors (section 5.3 and appendix B), and their file format.

The cells are the paper's, with the angular ones carried on to an inclination of 180°. Each cell
includes its upper edge, and the outermost ones are open-ended.
"""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from orbsieve.paths.zonal.domain import MIN_MUTUAL_INCLINATION_DEG
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.files import replacing

FORMAT = "orbsieve-buffers"
VERSION = 1
SHIPPED = ("published", "calibrated")

MUTUAL_STEP_DEG = 5.0
MUTUAL_EDGES_DEG = MIN_MUTUAL_INCLINATION_DEG + MUTUAL_STEP_DEG * np.arange(1, 32)
INCLINATION_EDGES_DEG = 10.0 * np.arange(1, 18)
AXIS_EDGES_KM = np.array([10_000.0])
ECCENTRICITY_EDGES = np.arange(1, 10) / 100
PERIOD_EDGES_DAYS = 50.0 * np.arange(1, 8)

ANGULAR_SHAPE = (len(MUTUAL_EDGES_DEG) + 1, len(INCLINATION_EDGES_DEG) + 1)
RADIAL_SHAPE = (len(AXIS_EDGES_KM) + 1, len(ECCENTRICITY_EDGES) + 1, len(PERIOD_EDGES_DAYS) + 1)

# Each table's shape, and the greatest value that makes sense in it.
_TABLES = {
    "occupancy_km": (RADIAL_SHAPE, 1000.0),
    "radial_km": (RADIAL_SHAPE, 1000.0),
    "start_deg": (ANGULAR_SHAPE, 180.0),
    "end_deg": (ANGULAR_SHAPE, 180.0),
}


@dataclass(frozen=True, eq=False)
class Buffers:
    """The margins that cover the zonal theory's errors, for `filter_pairs(buffers=...)`."""

    # Index the tables in km by `radial_cells`, and those in degrees by `angular_cells`.
    occupancy_km: Floats  # on the range of radii at any angle
    radial_km: Floats  # on the range of radii at a node
    start_deg: Floats  # on a node's argument of latitude at the window's start
    end_deg: Floats  # and at its end
    days: float  # the longest window that they hold for
    description: str = ""

    def write(self, path: Path) -> None:
        """Write the file that `--buffers` takes, a row of a table to a line."""
        head = {"format": FORMAT, "version": VERSION, "description": self.description}
        entries = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
        entries.append(f'"days": {json.dumps(float(self.days))}')
        entries += [f'"{name}": {_layout(getattr(self, name), "  ")}' for name in _TABLES]
        with replacing(path) as scratch:
            scratch.write_text("{\n  " + ",\n  ".join(entries) + "\n}\n", encoding="utf-8")


def radial_cells(orbits: ZonalOrbits) -> tuple[Ints, Ints, Ints]:
    """Each object's cell: by semi-major axis, eccentricity and apsidal period."""
    return (
        np.searchsorted(AXIS_EDGES_KM, orbits.elements.axis_km),
        np.searchsorted(ECCENTRICITY_EDGES, orbits.elements.eccentricity),
        np.searchsorted(PERIOD_EDGES_DAYS, orbits.apsidal_period_days),
    )


def angular_cells(mutual_inclination: Floats, inclination: Floats) -> tuple[Ints, Ints]:
    """By the pair's mutual inclination at that end of the window, and the object's own (rad)."""
    mutual = np.searchsorted(MUTUAL_EDGES_DEG, np.degrees(mutual_inclination))
    return mutual, inclination_cells(inclination)


def inclination_cells(inclination: Floats) -> Ints:
    return np.searchsorted(INCLINATION_EDGES_DEG, np.degrees(inclination))


def fill_empty(table: Floats) -> Floats:
    """Give each cell that nothing was measured in (NaN) the greatest value of its table."""
    return np.where(np.isnan(table), np.nanmax(table), table)


def load_buffers(choice: Buffers | str | Path) -> Buffers:
    """`published`, `calibrated`, `none`, or the path of a file."""
    if isinstance(choice, Buffers):
        return choice
    if choice == "none":
        tables = {name: np.zeros(shape) for name, (shape, _) in _TABLES.items()}
        return Buffers(**tables, days=math.inf, description="No buffers.")
    if choice in SHIPPED:
        return _read(Path(__file__).with_name(f"{choice}.json"))
    if not Path(choice).exists():
        names = ", ".join(SHIPPED)
        raise OptionError(f"buffers must be {names}, none or a file; there is no '{choice}'")
    return _read(Path(choice))


def _read(path: Path) -> Buffers:
    try:
        return _parse(json.loads(path.read_bytes(), parse_int=float))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    except json.JSONDecodeError as error:
        raise InputError(f"not JSON: {error.msg}", str(path), error.lineno) from None
    except UnicodeDecodeError:
        raise InputError("not JSON: the text is not in UTF-8", str(path)) from None
    except RecursionError:
        raise InputError("not JSON that can be read: it is nested too deeply", str(path)) from None
    except InputError as error:
        raise InputError(error.cause, str(path)) from None


def _parse(document: Any) -> Buffers:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("not a file of buffers; orbsieve calibrate writes one")
    if document.get("version") != VERSION:
        raise InputError(f"this orbsieve reads buffers of version {VERSION} only")
    days = document.get("days")
    if not (isinstance(days, float) and days > 0):
        raise InputError("days must be a number above 0")
    tables = {name: _table(name, document.get(name)) for name in _TABLES}
    return Buffers(**tables, days=days, description=str(document.get("description", "")))


def _table(name: str, rows: Any) -> Floats:
    shape, most = _TABLES[name]
    cells = np.array(rows, dtype=object)
    if cells.shape != shape:
        raise InputError(f"{name} must be a table of {' by '.join(map(str, shape))} cells")
    for index, cell in np.ndenumerate(cells):
        if not (cell is None or (isinstance(cell, float) and 0 <= cell <= most)):
            raise InputError(f"{name}{list(index)} must be null or from 0 to {most:g}: {cell!r}")
    table = cells.astype(float)
    if np.isnan(table).all():
        raise InputError(f"{name} has no value")
    return fill_empty(table)


def _layout(table: Floats, indent: str) -> str:
    if table.ndim == 1:
        return json.dumps([None if math.isnan(cell) else cell for cell in table.tolist()])
    inner = indent + "  "
    rows = ",\n".join(inner + _layout(row, inner) for row in table)
    return f"[\n{rows}\n{indent}]"
