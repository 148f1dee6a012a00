"""Which objects the user means by ids, designators, name patterns and files."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import polars as pl

from orbsieve.catalog.elements.omm_csv import split_row
from orbsieve.catalog.elements.tle_layout import parse_alpha_5
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.merge import merge, same_object
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_documents
from orbsieve.catalog.records import UnrecognisedError
from orbsieve.support.archives import documents_at
from orbsieve.support.arrays import Bools
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.text import decode

Selector = int | str | PathLike[str] | Catalog

_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
ID_HEADING = re.compile(
    r"(?i)ids?|norad([ _]?cat)?([ _]?(id|number))?|sat(num|no)|catnr|catalog(ue)?[ _]?number"
)
_LISTED = 5  # ids named in a message


def select(catalog: Catalog, selectors: Selector | Iterable[Selector]) -> Bools:
    """A mask, by index, of the objects that any selector names. One that names none is an error.

    A selector is an id, a designator, a name or a pattern such as `STARLINK*`, several of these
    with commas between, a file that lists them, or a catalogue or ephemeris, as a file or read.
    """
    if isinstance(selectors, str | PathLike | Catalog) or not isinstance(selectors, Iterable):
        selectors = [selectors]
    masks = [_select_one(catalog, selector) for selector in selectors]
    if not masks:
        raise OptionError("no object was named")
    return np.asarray(np.logical_or.reduce(masks))


def _select_one(catalog: Catalog, selector: Selector) -> Bools:
    if isinstance(selector, Catalog):
        return _members(catalog, selector, "the selection")
    if isinstance(selector, PathLike):
        return _select_file(catalog, Path(selector))
    text = str(selector).strip()
    if parse_id(text) is None and _exists(text):
        return _select_file(catalog, Path(text))
    if "," in text and not _matches(catalog, text).any():
        return select(catalog, [part for part in text.split(",") if part.strip()])
    return _select_term(catalog, text)


def _exists(text: str) -> bool:
    try:
        return text == "-" or (bool(text) and Path(text).exists())
    except OSError:  # a long list of ids is too long for a file name
        return False


def parse_id(text: str) -> int | None:
    """An id in digits or in Alpha-5; None for anything else."""
    return int(text) if _INTEGER.fullmatch(text) else parse_alpha_5(text)


def _matches(catalog: Catalog, term: str) -> Bools:
    """By id, or else by name or designator in any letter case, with `*` and `?` as wildcards."""
    if (id := parse_id(term)) is not None and (by_id := catalog.ids == id).any():
        return np.asarray(by_id)
    pattern = pl.escape_regex(term).replace(r"\*", ".*").replace(r"\?", ".")
    named = pl.any_horizontal(pl.col("name", "designator").str.contains(f"(?i)^{pattern}$"))
    return catalog.objects.select(named).to_series().to_numpy()


def _select_term(catalog: Catalog, term: str) -> Bools:
    if not term:
        raise OptionError("no object was named")
    if (mask := _matches(catalog, term)).any():
        return mask
    if parse_id(term) is not None:
        raise OptionError(f"object {term} is not in the catalogue")
    hint = f"; for part of a name write '{term}*'" if _matches(catalog, term + "*").any() else ""
    raise OptionError(f"'{term}' is neither a file nor an object in the catalogue{hint}")


def _select_file(catalog: Catalog, path: Path) -> Bools:
    documents = list(documents_at(path))  # read once: it may be a pipe
    try:
        fleet = merge(read_documents(documents, str(path), strict=False))
    except UnrecognisedError:
        if len(documents) != 1 or not isinstance(documents[0].content, bytes):
            raise
        return _select_listed(catalog, decode(documents[0].content, str(path)), str(path))
    if fleet.rejected:  # an object that is left out would be reported as safe
        raise fleet.rejected[0]
    return _members(catalog, fleet, str(path))


def _select_listed(catalog: Catalog, text: str, source: str) -> Bools:
    """Ids, several to a line if need be, or one name to a line; or a table with an id column."""
    rows = [
        (number, content)
        for number, line in enumerate(text.split("\n"), start=1)
        if (content := re.sub(r"(^|\s)#.*", "", line).strip(" \t,;"))
    ]
    mask = np.zeros(len(catalog), dtype=bool)
    for number, content in _id_column(rows):
        words = re.split(r"[\s,;]+", content.replace('"', "").strip())
        terms = words if all(parse_id(word) is not None for word in words) else [content.strip('"')]
        try:
            for term in terms:
                mask |= _select_term(catalog, term)
        except OptionError as error:
            raise InputError(
                str(error).replace("neither a file nor", "not"), source, number
            ) from None
    if not mask.any():
        raise InputError("names no object", source)
    return mask


def _id_column(rows: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The cells under a heading such as `id` or `NORAD_CAT_ID`; without one, the rows."""
    for position, (_, heading) in enumerate(rows):
        delimiter = max(",;\t", key=heading.count)
        for column, cell in enumerate(heading.split(delimiter)):
            if ID_HEADING.fullmatch(cell.strip(' "')):
                return [
                    (number, "".join(split_row(row, delimiter)[column : column + 1]))
                    for number, row in rows[position + 1 :]
                ]
    return rows


def _members(catalog: Catalog, fleet: Catalog, source: str) -> Bools:
    unnumbered = fleet.elements.filter(pl.col("id") < 0)
    wanted = fleet.elements["id"].to_numpy()
    wanted = wanted[wanted >= 0]
    if len(missing := np.setdiff1d(wanted, catalog.ids)):
        listed = ", ".join(map(str, missing[:_LISTED])) + (
            ", ..." if len(missing) > _LISTED else ""
        )
        raise OptionError(
            f"{source} has objects that are not in the catalogue ({listed}); "
            "give it as one of the catalogues too"
        )
    mask = np.isin(catalog.ids, wanted)
    for designator, name in unnumbered.select("designator", "name").rows():
        mask |= _select_term(catalog, designator or name)
    for ephemeris in fleet.ephemerides:
        mask[len(catalog.elements) + _row_of(catalog, ephemeris, source)] = True
    return mask


def _row_of(catalog: Catalog, wanted: Ephemeris, source: str) -> int:
    """An element set must not stand in for a planned trajectory, so only an ephemeris will do."""
    for row, ephemeris in enumerate(catalog.ephemerides):
        if same_object(ephemeris, wanted):
            return row
    raise OptionError(
        f"the ephemeris of {wanted.name or wanted.id} in {source} is not in the catalogue; "
        "give it as one of the catalogues too"
    )
