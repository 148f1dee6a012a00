"""Text and tables within a width. Lines break between words, so never inside a number."""

import re
from collections.abc import Iterator, Sequence

_GAP = "  "
_LEAST_COLUMN = 12
_WORD = re.compile(r"( *)([^ ]+(?:(?<=,) line \d+[^ ]*)?)")  # a file and its line stay together


def wrap(line: str, width: int, hanging: str = "") -> list[str]:
    """Further lines are indented as the first, and by `hanging`.

    A word that no line can hold is split, unless it is a path, which has to be copied whole.
    """
    if cells(line) <= width:
        return [line]
    from rich.cells import chop_cells

    indent = line[: len(line) - len(line.lstrip(" "))] + hanging
    lines = [""]
    for gap, word in _WORD.findall(line):
        is_path = word.isascii() and re.search(r"[/\\]", word)
        for piece in (
            [word] if is_path else chop_cells(word, max(width - len(indent), _LEAST_COLUMN))
        ):
            if not lines[-1] or cells(lines[-1] + gap + piece) <= width:
                lines[-1] += gap + piece
            else:
                lines.append(indent + piece)
    return lines


def table(rows: Sequence[Sequence[str]], align: str, width: int) -> Iterator[str]:
    """The first row has the headings. Nothing is cut short.

    If it is too wide, its columns of words are wrapped; if that will not do, the last columns of
    each row go on to a further line.
    """
    columns = list(zip(*rows, strict=True))
    widths = [max(map(cells, column)) for column in columns]
    narrowed = _narrowed(columns, widths, align, width)
    widths = narrowed if _span(narrowed) <= width else widths
    for row in filter(any, rows):
        for indent, part in _folds(widths, width):
            wrapped = [wrap(row[at], widths[at]) for at in part]
            for depth in range(max(map(len, wrapped))):
                texts = (lines[depth] if depth < len(lines) else "" for lines in wrapped)
                padded = (
                    pad(text, widths[at], align[at]) for text, at in zip(texts, part, strict=True)
                )
                if line := _GAP.join(padded).rstrip():
                    yield indent + line


def pad(text: str, width: int, side: str) -> str:
    gap = " " * (width - cells(text))
    return text + gap if side == "<" else gap + text


def cells(text: str) -> int:
    """Its width on a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * len(widths)


def _narrowed(
    columns: Sequence[Sequence[str]], widths: Sequence[int], align: str, width: int
) -> list[int]:
    """The widest columns give way first, down to their longest words."""
    narrowed = list(widths)
    if _span(widths) <= width:
        return narrowed
    least = [
        max(_LEAST_COLUMN, *(cells(word) for cell in column for word in cell.split(" ")))
        for column in columns
    ]
    while _span(narrowed) > width:
        yielding = [at for at, side in enumerate(align) if side == "<" and narrowed[at] > least[at]]
        if not yielding:
            break
        narrowed[max(yielding, key=narrowed.__getitem__)] -= 1
    return narrowed


def _folds(widths: Sequence[int], width: int) -> Iterator[tuple[str, range]]:
    """The indent and the columns of each of a row's lines."""
    first, indent = 0, _GAP
    for at in range(1, len(widths)):
        if len(indent) - len(_GAP) + _span(widths[first : at + 1]) > width:
            yield indent, range(first, at)
            first, indent = at, 3 * _GAP
    yield indent, range(first, len(widths))
