"""Whatever is done to a file, reading it gives sound elements or a clear error."""

import gzip
import random

import numpy as np
import pytest
from catalog_samples import TEXTS, THREE_LE, as_oem, rows

from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.survey import survey
from orbsieve.support.errors import InputError

ROUNDS = 150
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "oem": as_oem("1998-067A").encode(),
    "utf-16": THREE_LE.encode("utf-16"),
    "gzip": gzip.compress(THREE_LE.encode(), mtime=0),
}
SPLINTERS = [
    *(bytes([code]) for code in b'\0\t\n\r "#+,-.0159:;<=>[\\]eE{}\xff'),
    *(text.encode() for text in ["é", "٣", "²", "NaN", "1e999", "9" * 30, "null", "\\ud800", "{}"]),
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, size = rng.randrange(len(data) + 1), rng.choice([1, 1, 3, 40])
        lines = data.split(b"\n")
        line = lines.pop(rng.randrange(len(lines)))
        place = rng.randrange(len(lines) + 1)
        data = rng.choice(
            [
                data[:at],
                data[:at] + data[at + size :],
                data[:at] + rng.choice(SPLINTERS) + data[at:],
                data[:at] + rng.choice(SPLINTERS) + data[at + 1 :],
                data[:at] + rng.randbytes(size) + data[at + size :],
                b"\n".join(lines),
                b"\n".join([*lines[:place], line, *lines[place:]]),
            ]
        )
    return data


def check(data):
    try:
        catalog = read_catalog(data)
    except InputError as error:
        faults = [error]
    else:
        faults, elements = catalog.rejected, catalog.elements
        assert len(set(catalog.ids)) == len(catalog) > 0
        assert not any(elements.null_count().row(0))
        assert np.isfinite(elements[:, 4:11].to_numpy()).all()
        assert elements["eccentricity"].is_between(0, 1, closed="left").all()
        assert sum(survey(catalog, catalog.default_start())["regimes"].values()) == len(catalog)
    for fault in faults:
        assert fault.source and fault.cause
        assert fault.line is None or fault.line >= 1


@pytest.mark.parametrize("name", FILES)
def test_a_mutated_file_gives_a_result_or_a_clear_error(name):
    rng = random.Random(name)
    for _ in range(ROUNDS):
        check(mutated(FILES[name], rng))


def test_no_wrong_digit_in_a_tle_goes_unnoticed():
    rng = random.Random(0)
    clean = rows(read_catalog(THREE_LE))
    for at in rng.sample([at for at, character in enumerate(THREE_LE) if character.isdigit()], 100):
        digit = str((int(THREE_LE[at]) + rng.randrange(1, 10)) % 10)
        catalog = read_catalog(THREE_LE[:at] + digit + THREE_LE[at + 1 :])
        assert catalog.rejected
        assert set(rows(catalog)) < set(clean)
