"""`catalog_info`: what files hold, and what was made of them."""

from typing import Any

from orbsieve.api.arguments import Instant, check_start
from orbsieve.api.inputs import Links, gather, with_companions
from orbsieve.catalog.read import Source
from orbsieve.catalog.survey import survey
from orbsieve.output.summary_text import caveat_warnings
from orbsieve.support.notes import issue_warnings


def catalog_info(
    catalog: Source,
    start: Instant | None = None,
    *,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
) -> dict[str, Any]:
    """What `orbsieve info` shows: orbits by regime, epochs, and which record counts when.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: The time at which ages are taken. By default, when the catalogue was current.
        strict: Stop at a bad record, or at a label that several objects share.
        as_of: Ignore the records from after this time.
        links: Objects that are one, such as `{"plan.oem": 25544}`.

    Returns:
        Counts (`objects`, `element_sets`, `set_aside`, `sources`, `regimes`), `start`, `epochs`,
        and lists: `stale`, `ahead`, `ephemerides`, `rejected`, `records`, `caveats` and
        `warnings`. The last are also issued as Python warnings.

    Raises:
        InputError: A file cannot be read.

    Example:
        >>> info = orbsieve.catalog_info(orbsieve.synthetic_catalog(100))
        >>> info["objects"], sum(info["regimes"].values()), info["stale"]
        (100, 100, [])
    """
    read = gather(catalog, strict=strict, as_of=as_of, links=links)[0]
    instant = read.default_start() if start is None else check_start(start)
    read = with_companions(read, instant)
    found = survey(read, instant) | {"warnings": [*read.warnings, *caveat_warnings(read)]}
    issue_warnings(found["warnings"])
    return found
