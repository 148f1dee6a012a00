"""The scanner against Python's own reading of numbers and times."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from orbsieve.catalog.ephemerides import scanner
from orbsieve.catalog.ephemerides.sheet import Sheet
from orbsieve.ccsds.fields import parse_number
from orbsieve.ccsds.times import parse_time_us
from orbsieve.support.errors import InputError


def or_none(parse, text):
    try:
        return parse(text)
    except ValueError:
        return None


def test_numbers_come_back_to_their_last_bits():
    rng = np.random.default_rng(0)
    numbers = rng.normal(size=3000) * 10.0 ** rng.integers(-40, 25, 3000)
    forms = ["{:.10e}", "{:+.16E}", "{!r}", "{:.60f}", "{:.3f}", "{:.25e}"]
    words = [rng.choice(forms).format(float(number)) for number in numbers]
    found = Sheet.scan(" \t".join(words), "f").values(len(words))[0]
    np.testing.assert_allclose(found, [float(word) for word in words], rtol=5e-16, atol=0)


def test_a_word_is_a_number_for_both_or_for_neither():
    rng = np.random.default_rng(1)
    words = ["".join(rng.choice(list("0019.+-eEdx_"), rng.integers(1, 7))) for _ in range(5000)]
    sheet = Sheet.scan("\n".join(f"1 {word}" for word in words), "f")
    for word, line in zip(words, sheet.lines, strict=True):
        number = or_none(parse_number, word)
        if number is None or abs(number) > scanner.MAX_MAGNITUDE:
            assert line["kind"] == scanner.TEXT, word
        else:
            assert sheet.numbers[line["first"] + 1] == pytest.approx(number, 1e-15, 1e-290), word


def test_a_word_is_a_time_for_both_or_for_neither():
    rng = np.random.default_rng(2)
    forms = ["%Y-%m-%dT%H:%M:%S.%f", "%Y-%jT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.%f+00:00"]
    words = [
        "2024-02-29T00:00:00",
        "2100-02-29T00:00:00",
        "2025-366T00:00:00",
        "2025-001t01:02:60.",
    ]
    for days in rng.uniform(0, 92_000, 4000):
        letters = list(
            (datetime.fromisoformat("1950-01-01") + timedelta(days)).strftime(rng.choice(forms))
        )
        if rng.random() < 0.7:
            letters[rng.integers(len(letters))] = rng.choice(["", *"0123469:-T."])
        words.append("".join(letters))
    sheet = Sheet.scan("\n".join(f"EPOCH = {word}" for word in words), "f")
    found = [line["value"] if line["kind"] == scanner.EPOCH else None for line in sheet.lines]
    for word, time_us in zip(words, found, strict=True):
        expected_us = or_none(parse_time_us, word)
        assert time_us == (expected_us and pytest.approx(expected_us, abs=1, rel=0)), word


def test_no_prefix_of_a_line_is_read_past_its_end():
    """As plain Python, where an index out of bounds is an error."""
    lines = [
        "2025-04-16T12:00:00.5+00:00 -1.5e+3",
        "epoch = 2025/106 12:00:00Z",
        "COV_REF_FRAME = X",
    ]
    kinds = set()
    for line in [*lines, "2025106120000.25 1"]:
        for end in range(1, len(line) + 1):
            data = np.frombuffer(line[:end].encode() + b"\n", np.uint8).astype(np.int64)
            found, needed = np.zeros(1, scanner.LINE), np.zeros(2, np.int64)
            scanner.scan_lines.py_func(data, True, found, np.zeros(1), needed)
            kinds.add(int(found["kind"][0]))
    assert kinds == set(range(5))


def test_lines_keep_their_numbers_and_dense_text_finds_room():
    sheet = Sheet.scan("\n \n" + "1 2\n" * 500 + "\nend", "f")
    assert sheet.lines["number"][[0, -1]].tolist() == [3, 504]
    assert sheet[:-1].values(2).tolist() == [[1, 2]] * 500


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2025-04-31T00:00:00 1 2", "no day 2025-04-31"),
        ("2025/04/16 25:00:00 1 2", "is not a time"),
        ("2025400120000.000 1 2", "'2025400120000.000' is not a time"),
        ("2025-04-16T00:00:00 1 nan", "'nan' is not a number"),
        ("2025/04/16 00:00:00 1 2,5", "'2,5' is not a number"),
        ("2025-04-16T00:00:00 1 1e31", "beyond 1e"),
        ("2025-04-16T00:00:00 1", "1 numbers follow"),
        ("0 1 2", "'0' is not a time"),
    ],
)
def test_a_fault_has_its_line_and_cause(line, cause):
    sheet = Sheet.scan(f"2025-04-16T00:00:00 1 2\n\n{line}\n", "f", compact_times=True)
    with pytest.raises(InputError, match=f"f, line 3: .*{cause}"):
        sheet.timed_rows((2,), 2)
