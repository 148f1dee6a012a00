"""Events on the terminal: a line of numbers for each, and below it who meets and what changed."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from orbsieve.cli import terminal
from orbsieve.cli.display import layout
from orbsieve.output.event_text import BASIS_MEANINGS, BASIS_WORDS
from orbsieve.output.summary_text import object_name
from orbsieve.risk.levels import LEVELS, count_levels
from orbsieve.risk.ranking import best_pc, riskiest_first
from orbsieve.risk.stacks import merged

SHOWN = 10

Row = Mapping[str, Any]

_HEADINGS = "level", "TCA (UTC)", "miss km", "km/s", "Pc", "", "status"
_WIDTHS, _ALIGN = (6, 19, 7, 6, 9, 7, 9), "<<>>><<"
_INDENT = " " * 10
_ROOM = terminal.WIDTH - len(_INDENT)


def encounters(events: pl.DataFrame) -> pl.DataFrame:
    """The riskiest first. A pass of a stack is one row, named for its lowest-numbered members."""
    stacked = pl.col("stack").is_not_null()
    named = events.with_columns(
        *(
            pl.when(stacked)
            .then(pl.col(name).get(pl.col(f"id_{side}").arg_min()).over("stack"))
            .otherwise(name)
            for side in (1, 2)
            for name in (f"id_{side}", f"name_{side}")
        ),
        *(
            pl.when(stacked)
            .then(pl.col(f"id_{side}").n_unique().over("stack"))
            .alias(f"members_{side}")
            for side in (1, 2)
        ),
    )
    return riskiest_first(merged(named))


def level_counts(counts: Mapping[str, int]) -> str:
    """`no red, 3 yellow, 12 green`."""
    return ", ".join(
        f"{f'{counts[level]:,}' if counts[level] else 'no'} {level}" for level in LEVELS
    )


def level_line(events: pl.DataFrame, column: str = "level") -> str:
    return level_counts(count_levels(events, column))


class EventList:
    """One or more lists, followed by one `legend` for them all."""

    def __init__(self, digits: int = 1) -> None:
        self._digits = digits  # of a probability, after the point
        self._bases: set[str] = set()

    def print(self, events: pl.DataFrame) -> None:
        """A row's `details` are printed with its names."""
        self._print_numbers(*_HEADINGS[:-1], "status" * ("status" in events))
        for row in events.with_columns(best_pc(events.columns)).iter_rows(named=True):
            phrases: list[str | None] = [*(row.get("details") or "").split("; ")]
            if row["tca"] is None:
                self._print_numbers("?", "-", "-", "-", "-", "", "")
            else:
                self._print_event(row)
                phrases[:0] = [_pair(row), _change(row), *_sources(row)]
            for line in _packed(filter(None, phrases)):
                terminal.say(_INDENT + line, hanging="")

    def legend(self) -> bool:
        """Of the words that stood beside a probability; and whether there were any."""
        used = [basis for basis in BASIS_MEANINGS if basis in self._bases]
        for line in [""] * bool(used) + [f"{BASIS_WORDS[b]}: {BASIS_MEANINGS[b]}" for b in used]:
            terminal.say(line)
        return bool(used)

    def _print_event(self, row: Row) -> None:
        self._bases.add(row["level_basis"])
        self._print_numbers(
            row.get("standing_level") or ("-" if row.get("status") == "gone" else row["level"]),
            f"{row['tca']:%Y-%m-%d %H:%M:%S}",
            _km(row["miss_km"]),
            f"{row['speed_km_s']:.3f}",
            _pc(row["best_pc"], self._digits),
            BASIS_WORDS[row["level_basis"]],
            row.get("status") or "",
        )

    @staticmethod
    def _print_numbers(*texts: str) -> None:
        level, *rest = map(layout.pad, texts, _WIDTHS, _ALIGN)
        print("  ".join(["", terminal.coloured(level, texts[0]), *rest]).rstrip())


def _km(km: float) -> str:
    return f"{km:.{3 if km < 999 else 0}f}"


def _pc(pc: float, digits: int = 1) -> str:
    """In nine characters, even below 1e-99."""
    return f"{pc:.{min(digits, 2) if 0 < pc < 1e-99 else digits}e}"


def _pair(row: Row) -> str:
    def name(side: int) -> str:
        id, members = row[f"id_{side}"], row.get(f"members_{side}") or 1
        name = "" if row[f"name_{side}"] in (None, id) else row[f"name_{side}"]
        label = object_name(id, name) if isinstance(id, int) else f"{id} {name}".strip()
        return label + f", a docked stack of {members}," * (members > 1)

    return f"{name(1)} and {name(2)}".removesuffix(",")


def _change(row: Row) -> str | None:
    if row.get("status") == "gone":
        return f"was {row['level']}"
    if row.get("status") not in ("risen", "fallen") or row.get("previous_pc") is None:
        return None
    level = f"{row['previous_level']}, " * (row["previous_level"] != row["level"])
    return f"was {level}{_pc(row['previous_pc'])} at {_km(row['previous_miss_km'])} km"


def _sources(row: Row) -> Iterator[str]:
    """Who gave the values if a provider did, and who holds the event to be worse."""
    if (source := row.get("source") or "").startswith("CDM"):
        yield f"from {source}"
    standing = row.get("standing_level")
    if standing and (standing != row["level"] or row["status"] == "gone"):
        yield f"these values are {row['level']}" * (row["status"] != "gone")
        yield f"still {standing} by {row['standing_source']}"


def _packed(phrases: Iterable[str]) -> list[str]:
    """Lines that break between phrases where they can."""
    lines: list[str] = []
    for phrase in map(terminal.printable, phrases):
        if lines and layout.cells(f"{lines[-1]}; {phrase}") <= _ROOM:
            lines[-1] += f"; {phrase}"
        else:
            lines.append(phrase)
    return lines
