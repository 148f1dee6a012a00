"""A plan as one HTML page, which needs no script and no network."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import polars as pl

from orbsieve.operations.avoidance.answers import STUDY, Answer, Trial
from orbsieve.operations.avoidance.burns import SECOND_US
from orbsieve.output.avoidance.chart import Chart, scientific
from orbsieve.output.avoidance.drawing import chart_svg
from orbsieve.output.avoidance.text import HEADLINES, clock, event_text, pair_text, sentence
from orbsieve.output.summary_text import Summary, counted, label, object_name, short_time
from orbsieve.support.files import replacing

MOST_MAPS = 12
MOST_EVENTS = 6  # in each table, the riskiest first

_CAPTION = (
    "The colours come from a linear model, which only proposes. ○ An offered burn, propagated in "
    "full. × A burn that was rejected. • An event that the burns around it would create."
)
_SETTINGS = {
    "target_pc": "Target probability",
    "max_dv_m_s": "Largest burn (m/s)",
    "acceleration_m_s2": "Acceleration (m/s²)",
    "hbr_m": "Hard-body radius (m)",
}


class Markup(str):
    """Text that is HTML already. Any other is escaped on its way into an element."""


def write_page(answers: Sequence[Answer], summary: Summary, path: Path) -> None:
    """Of many messages, the riskiest come first, and only they get a map."""
    ranked = sorted(answers, key=lambda answer: -answer.pc_before)
    mapped = [answer for answer in ranked if answer.mapper][:MOST_MAPS]
    sections = (_section(answer, summary, has_map=answer in mapped) for answer in ranked)
    main = _tag("main", *_notices(summary), *sections, _settings(summary))
    footer = _tag("footer", f"Made by orbsieve {summary['orbsieve_version']}. Times are UTC.")
    sheets = files("orbsieve.output.report") / "page" / "style.css", files(__package__) / "page.css"
    style = "".join(sheet.read_text("utf-8") for sheet in sheets)
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">'
        f"<title>Avoidance plan</title><style>{style}</style>"
    )
    body = _tag("body", _header(ranked, summary), main, footer)
    with replacing(path) as scratch:
        page = f'<!doctype html>\n<html lang="en"><head>{head}</head>{body}</html>\n'
        scratch.write_text(page, encoding="utf-8", errors="replace")


def _tag(opening: str, *children: str) -> Markup:
    inner = "".join(child if isinstance(child, Markup) else escape(child) for child in children)
    return Markup(f"<{opening}>{inner}</{opening.split()[0]}>\n")


def _terms(pairs: Iterable[tuple[str, str]]) -> list[Markup]:
    return [_tag("div", _tag("dt", term), _tag("dd", value)) for term, value in pairs]


def _header(answers: Sequence[Answer], summary: Summary) -> Markup:
    figures = [("target probability", scientific(summary["settings"]["target_pc"]))]
    if len(answers) > 1:
        about = counted(len(answers), "message")
        figures.insert(0, ("with a burn", f"{sum(bool(answer.offers) for answer in answers):,}"))
    else:
        about = pair_text(answers[0].subject)
        for offer in answers[0].offers[:1]:
            size = f"{1000 * offer.burn.size_km_s:.3g} m/s"
            figures[:0] = ("least burn", size), ("at (UTC)", clock(offer.burn.start_us))
    title = _tag("div", _tag("h1", "Avoidance plan"), _tag("p", about))
    return _tag("header", title, _tag('dl id="figures"', *_terms(figures)))


def _notices(summary: Summary) -> Iterator[Markup]:
    """That it is a study comes first, and stands out."""
    if warnings := sorted(summary["warnings"], key=lambda warning: STUDY not in warning):
        items = (
            _tag("li", _tag("b" if STUDY in each else "span", sentence(each))) for each in warnings
        )
        yield _tag('div id="notices"', _tag("ul", *items))


def _section(answer: Answer, summary: Summary, *, has_map: bool) -> Markup:
    subject, target_pc = answer.subject, summary["settings"]["target_pc"]
    parts = [_tag("h2", HEADLINES[answer.status], _tag("small", subject.get("file") or ""))]
    if event := event_text(subject):
        parts.append(_tag("p", event))
    notes = (note for note in answer.notes if note and note not in summary["warnings"])
    parts += [_tag('p class="muted"', sentence(note)) for note in notes]
    if answer.offers:
        parts.append(_burns(answer.offers, target_pc))
    parts += [
        _tag('p class="muted"', sentence(f"{o.choice}: {o.note}")) for o in answer.offers if o.note
    ]
    if has_map:
        picture = Markup(chart_svg(Chart(answer, summary["settings"])))
        parts += [
            _tag("h3", "Trade space"),
            _tag('figure class="scroll"', picture, _tag("figcaption", _CAPTION)),
        ]
    if answer.rejected:
        rows = ([*_burn_cells(trial)[:3], sentence(trial.note)] for trial in answer.rejected)
        headings = ["Burn", "Start", "Δv (m/s)", "Why"]
        parts += [_tag("h3", "Rejected burns"), _table(headings, rows, texts={0, 1, 3})]
    listed = [(f"after the burn “{offer.choice}”", offer.events) for offer in answer.offers]
    for when, events in [("without a burn", answer.events), *listed]:
        if events is not None:
            parts += _events(when, events, target_pc)
    return _tag('section class="card answer"', *parts)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], texts: set[int]) -> Markup:
    def line(tag: str, cells: Sequence[str]) -> Markup:
        openings = (tag + ' class="text"' * (place in texts) for place in range(len(cells)))
        return _tag("tr", *map(_tag, openings, cells))

    body = _tag("tbody", *(line("td", row) for row in rows))
    return _tag('div class="scroll"', _tag("table", _tag("thead", line("th", headings)), body))


def _probability(pc: float, target_pc: float) -> str:
    return _tag('span class="above"', f"{pc:.1e}") if pc > target_pc else f"{pc:.1e}"


def _burn_cells(trial: Trial) -> list[str]:
    burn = trial.burn
    sizes = (f"{1000 * part + 0.0:.5f}" for part in (burn.size_km_s, *burn.dv_ric_km_s))
    return [trial.choice, clock(burn.start_us), *sizes]


def _burns(offers: Sequence[Trial], target_pc: float) -> Markup:
    headings = ["Burn", "Start", "Δv (m/s)", "Radial", "In-track", "Cross-track", "Lasts", "Return"]
    rows = (
        [
            *_burn_cells(offer),
            f"{offer.burn.duration_us // SECOND_US:,} s" if offer.burn.duration_us else "impulse",
            clock(offer.burn.return_us) if offer.burn.return_us else "none",
            f"{offer.miss_after_km:.3f}",
            *(_probability(pc, target_pc) for pc in (offer.pc_after, offer.pc_worst)),
        ]
        for offer in offers
    )
    return _table([*headings, "Miss (km)", "Highest Pc", "With its error"], rows, texts={0, 1})


def _events(when: str, events: pl.DataFrame, target_pc: float) -> list[Markup]:
    shown = events.sort("best_pc", descending=True).head(MOST_EVENTS)
    cut = f"the {len(shown)} riskiest of {len(events):,}" if len(events) > len(shown) else ""
    heading = _tag("h3", f"Events {when} ", _tag("small", cut))
    if events.is_empty():
        return [heading, _tag('p class="muted"', "None is close or probable enough to be listed.")]
    rows = (
        [
            object_name(event["id_2"], event["name_2"]) + " (new)" * event.get("new", False),
            f"{event['tca']:%Y-%m-%d %H:%M:%S}",
            event["cdm"] or event["covariance_2"] or "none: the probability is the maximum",
            f"{event['miss_km']:.3f}",
            f"{event['speed_km_s']:.2f}",
            _probability(event["best_pc"], target_pc),
        ]
        for event in shown.iter_rows(named=True)
    )
    headings = ["Object", "Closest approach", "Covariance", "Miss (km)", "Speed (km/s)", "Pc"]
    return [heading, _table(headings, rows, texts={0, 1, 2})]


def _settings(summary: Summary) -> Markup:
    given = {key: value for key, value in summary["settings"].items() if value is not None}
    pairs = ((_SETTINGS.get(key, label(key)), _value(value)) for key, value in given.items())
    facts = _tag('dl class="facts"', *_terms(pairs))
    return _tag('section class="card" id="settings"', _tag("h2", "Settings"), facts)


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return f"{value:g}" if isinstance(value, float) else short_time(str(value))
