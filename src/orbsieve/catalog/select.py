"""Which objects the user means by ids, designators, name patterns and files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import Caveat, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.fleet.files import FileReader, FleetList, FleetRecords
from orbsieve.catalog.fleet.lists import parse_id
from orbsieve.catalog.identity.labels import is_designator, names_clash
from orbsieve.catalog.merge import merge, records_of
from orbsieve.catalog.model import ELEMENTS, Catalog, Selector, UnknownObjectError
from orbsieve.support.arrays import Bools
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.frames import distinct

Selectors = Selector | Iterable["Selectors"]

_LISTED = 5  # ids named in a message
_VALUES = [name for name in ELEMENTS if name not in ("id", "name", "designator", "source")]


_Term = str | FleetList | FleetRecords
_Claims = dict[int, tuple[int, ...]]  # the objects that share a number


def select(catalog: Catalog, selectors: Selectors) -> Bools:
    """A mask, by index, of the objects that any selector names. One that names none is an error.

    A selector is an id, a designator, a name or a pattern such as `STARLINK*`, several of these
    with commas between, a file that lists them, or a catalogue or ephemeris, as a file or read.
    """
    return _mask(catalog, list(_terms(catalog, selectors, FileReader())), {})


class Primaries(NamedTuple):
    """Selectors whose files have been read. The records in them are inputs too."""

    terms: list[_Term]

    @classmethod
    def read(
        cls, catalog: Catalog, selectors: Selectors, reader: "FileReader | None" = None
    ) -> "Primaries":
        return cls(list(_terms(catalog, selectors, reader or FileReader())))

    def added_to(self, catalog: Catalog) -> Catalog:
        """The catalogue with those of the records that it lacks."""
        for term in self.terms:
            if isinstance(term, FleetRecords):
                sets, parts = _found(catalog, term.catalog)[1:]
                if len(sets) or parts:
                    lacking = term.catalog.with_records(sets, parts, term.catalog.caveats)
                    catalog = merge(
                        [records_of(catalog), records_of(replace(lacking, rejected=()))]
                    )
                told = set(map(str, catalog.rejected))
                if faults := [fault for fault in term.unread if str(fault) not in told]:
                    catalog = replace(catalog, rejected=(*catalog.rejected, *faults))
        return catalog

    def mask(self, catalog: Catalog) -> Bools:
        """As `select`, except that a number which several objects claim means them all."""
        shared = (caveat.ids for caveat in catalog.caveats if caveat.kind == "shared_label")
        return _mask(catalog, self.terms, {ids[0]: ids for ids in shared if ids[0] >= 0})

    def caveats(self, catalog: Catalog) -> Iterator[Caveat]:
        """A number beside another object's labels may be a row of the operator's own table."""
        for source, members in (term for term in self.terms if isinstance(term, FleetList)):
            known = {id: rest for id, *rest in catalog.objects["id", "name", "designator"].rows()}
            for line, term, name, designator in members:
                if (id := parse_id(term)) is None or id not in known:
                    continue
                own_name, own = known[id]
                is_other = is_designator(designator) and is_designator(own) and designator != own
                if is_other or names_clash(name, own_name):
                    given, called = (designator, own) if is_other else (name, own_name)
                    text = (
                        f"{source}, line {line}: {given} is given the number {id}, which the "
                        f"catalogue calls {called}; {object_name(id, own_name)} is screened"
                    )
                    yield Caveat("fleet", (id,), text)

    @property
    def set_files(self) -> tuple[str, ...]:
        """The files among them that hold element sets."""
        files = (term.catalog for term in self.terms if isinstance(term, FleetRecords))
        return tuple(name for each in files for name in distinct(each.element_sets["source"]))


def matches(catalog: Catalog, term: str) -> Bools:
    """By id, or else by name or designator in any letter case, with `*` and `?` as wildcards."""
    if (id := parse_id(term)) is not None and (by_id := catalog.ids == id).any():
        return np.asarray(by_id)
    pattern = pl.escape_regex(term).replace(r"\*", ".*").replace(r"\?", ".")
    named = pl.any_horizontal(pl.col("name", "designator").str.contains(f"(?i)^{pattern}$"))
    return catalog.objects.select(named & bool(term)).to_series().to_numpy()


def only_match(catalog: Catalog, term: str) -> int:
    """The index of the one object that a term names."""
    found = np.flatnonzero(matches(catalog, term))
    if not len(found):
        raise UnknownObjectError(f"object {term} is not in the catalogue")
    if len(found) > 1:
        raise OptionError(f"{term} names {len(found):,} objects; `select` gives them all")
    return int(found[0])


def _terms(catalog: Catalog, selector: Selectors, reader: FileReader) -> Iterator[_Term]:
    if isinstance(selector, Catalog):
        yield FleetRecords("the selection", selector)
    elif isinstance(selector, PathLike):
        yield reader.read(catalog, Path(selector))
    elif isinstance(selector, Iterable) and not isinstance(selector, str):
        for each in selector:
            yield from _terms(catalog, each, reader)
    elif parse_id(text := str(selector).strip()) is None and _exists(text):
        yield reader.read(catalog, Path(text))
    elif "," in text and not matches(catalog, text).any():
        yield from _terms(catalog, [part for part in text.split(",") if part.strip()], reader)
    else:
        yield text


def _exists(text: str) -> bool:
    try:
        return text == "-" or (bool(text) and Path(text).exists())
    except OSError:  # a long list of ids is too long for a file name
        return False


def _mask(catalog: Catalog, terms: Sequence[_Term], claims: _Claims) -> Bools:
    if not terms:
        raise OptionError("no object was named")
    mask = np.zeros(len(catalog), dtype=bool)
    for term in terms:
        if isinstance(term, str):
            mask |= _select_term(catalog, term, claims)
        elif isinstance(term, FleetList):
            mask |= _listed(catalog, term, claims)
        else:
            mask |= _members(catalog, term)
    return mask


def _select_term(catalog: Catalog, term: str, claims: _Claims) -> Bools:
    if not term:
        raise OptionError("no object was named")
    mask, id = matches(catalog, term), parse_id(term)
    if id is not None and id in claims:
        return np.isin(catalog.ids, claims[id])
    if mask.any():
        return mask
    if id is not None:
        raise OptionError(f"object {term} is not in the catalogue")
    hint = f"; for part of a name write '{term}*'" if matches(catalog, term + "*").any() else ""
    raise OptionError(f"'{term}' is neither a file nor an object in the catalogue{hint}")


def _listed(catalog: Catalog, fleet: FleetList, claims: _Claims) -> Bools:
    mask = np.zeros(len(catalog), dtype=bool)
    names = set(catalog.objects["name"].str.to_uppercase())
    for line, term, name, _ in fleet.members:
        whole = f"{term} {name}"  # a name can begin with a number
        try:
            mask |= _select_term(catalog, whole if whole.upper() in names else term, claims)
        except OptionError as error:
            cause = str(error).replace("neither a file nor", "not")
            raise InputError(cause, fleet.source, line) from None
    return mask


def _members(catalog: Catalog, fleet: FleetRecords) -> Bools:
    """The objects that have these records; for a set that none has, the one with its label."""
    ids, sets, parts = _found(catalog, fleet.catalog)
    claimed = sets["id"].to_numpy()
    numbers = np.unique(claimed[claimed >= 0])
    if len(missing := np.setdiff1d(numbers, catalog.ids)):
        named = ", ".join(map(str, missing[:_LISTED])) + (", ..." if missing[_LISTED:].size else "")
        raise OptionError(
            f"{fleet.source} has objects that are not in the catalogue ({named}); "
            "give it as one of the catalogues too"
        )
    for part in parts[:1]:  # an element set must not stand in for a planned trajectory
        raise OptionError(
            f"the ephemeris of {part.name or part.id} in {fleet.source} is not in the catalogue; "
            "give it as one of the catalogues too"
        )
    mask = np.isin(catalog.ids, [*ids, *numbers])
    for designator, name in compress(sets["designator", "name"].iter_rows(), claimed < 0):
        mask |= _select_term(catalog, designator or name, {})
    for id, name, designator in (
        fault.label for fault in fleet.unread
    ):  # each stays a primary, on its element set
        mask |= matches(catalog, str(id) if id >= 0 else designator or name)
    return mask


def _found(catalog: Catalog, fleet: Catalog) -> tuple[list[int], pl.DataFrame, list[Ephemeris]]:
    """The catalogue's ids for the fleet's records, and the sets and ephemerides that it lacks."""
    ids, sets = _found_sets(catalog, fleet.element_sets)
    owners = defaultdict(list)
    for part in catalog.ephemeris_records if fleet.ephemerides else ():
        owners[_fingerprint(part)].append(part)
    lacking: list[Ephemeris] = []
    for part in fleet.ephemeris_records:
        alike = owners.get(_fingerprint(part), [])
        same = [each.id for each in alike if not names_clash(each.name, part.name)]
        ids += same
        lacking += [] if same else [part]
    return ids, sets, lacking


def _found_sets(catalog: Catalog, sets: pl.DataFrame) -> tuple[list[int], pl.DataFrame]:
    if sets.is_empty():
        return [], sets
    own, sets = catalog.element_sets.select(*_VALUES, found="id"), sets.with_row_index()
    pairs = sets.join(own, _VALUES).filter(
        (pl.col("id") == pl.col("found"))
        | (pl.min_horizontal("id", "found") < 0)
        | pl.col("found").is_in(catalog.linked)
    )
    lacking = sets.join(pairs, "index", "anti", maintain_order="left").drop("index")
    return pairs["found"].to_list(), lacking


def _fingerprint(part: Ephemeris) -> tuple[object, ...]:
    first, last = part.segments[0], part.segments[-1]
    ends = np.asarray(first.states[:1]).tobytes(), np.asarray(last.states[-1:]).tobytes()
    return part.created_us, first.usable_us, last.usable_us, *ends
