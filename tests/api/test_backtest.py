"""Forecasts of errors and passes, scored against later sets."""

import json
from datetime import timedelta

import polars as pl
import pytest

import orbsieve
from orbsieve import Catalog, OptionError
from orbsieve.api.rankings import SAME_PASS, ranks_of_later_passes
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.cli.main import run

AS_OF = "2025-12-28T12:00"


def test_a_learned_model_is_calibrated_where_the_typical_one_is_not():
    found = orbsieve.backtest(
        orbsieve.synthetic_history(1500, 5), AS_OF, 3, start="2025-12-29", top=1
    )
    scores = found.coverage.filter(
        pl.col("errors") > 250, pl.col("age_days") > 0, grouping="record"
    )
    off = {name: (scores.filter(model=name)["within_1"] - 0.68).abs() for name in scores["model"]}
    assert len(off["learned"]) >= 12
    assert off["learned"].mean() < 0.06 < off["typical"].mean()
    assert found.passes["ranking"].to_list() == ["closest", "typical", "learned"]
    assert (found.passes["caught"] <= found.passes["later_passes"]).all()
    assert "not the truth" in found.summary["warnings"][0]


@pytest.mark.filterwarnings("ignore::orbsieve.OrbsieveWarning")
def test_the_real_forecast_that_the_docs_give(data):
    """The counts are the last row of the table there; they may fall by chance, but not far."""
    history = orbsieve.read_catalog(data / "catalogs" / "history-2026-07.3le.gz")
    known = Catalog.of(history.element_sets).as_of("2026-07-15T04:00")
    window = {"start": "2026-07-18T12:00", "days": 0.25, "exclude_slow": True}
    later = orbsieve.screen(data / "catalogs" / "2026-07-18.3le", threshold_km=1, **window).events

    def caught(**options):
        listed = orbsieve.screen(Catalog.of(known.elements), top=400, **window, **options).events
        both = later.join(listed, ["id_1", "id_2"])
        return ((both["tca"] - both["tca_right"]).abs() < SAME_PASS).sum()

    ranking = {"screen_pc": 1e-6, "hbr_m": 10, "sort": "probability"}
    assert len(later) == 200
    assert caught(sort="distance") == 5
    assert caught(uncertainty="typical", **ranking) >= 20
    assert caught(uncertainty=orbsieve.learn_uncertainty(known), **ranking) >= 33


def test_a_forecast_that_comes_true_catches_its_passes():
    catalog = orbsieve.synthetic_catalog(6000)
    start = catalog.default_start() + timedelta(days=1)
    ranks = ranks_of_later_passes(catalog, catalog, start, {}, 100, 1)["rank"]
    assert len(ranks) > 5
    assert sorted(ranks) == list(range(1, len(ranks) + 1))


def test_a_radius_of_one_kilometre_ranks_by_the_chance_of_a_close_pass():
    """With errors of metres, that is certain for just those passes, however they miss."""
    catalog, models = orbsieve.synthetic_catalog(6000), {"sharp": (0.003, 0.003, 0.003)}
    start = catalog.default_start() + timedelta(days=1)
    small, matched = (
        ranks_of_later_passes(catalog, catalog, start, models, 100, 1, hbr_m).filter(
            ranking="sharp"
        )["rank"]
        for hbr_m in (10, 1000)
    )
    assert small.count() < matched.count() == len(matched)


def test_the_command_writes_tables_the_model_and_figures(tmp_path, capsys):
    write_catalog(Catalog(orbsieve.synthetic_history(300).element_sets), sets := tmp_path / "h.csv")
    folder = tmp_path / "scores"
    assert (
        run(
            [
                "backtest",
                str(sets),
                "--as-of",
                AS_OF,
                "--days",
                "1",
                "--top",
                "1",
                "-o",
                str(folder),
            ]
        )
        == 0
    )
    assert "within 1, 2 and 3 sigmas" in capsys.readouterr().out
    figures = json.loads((folder / "summary.json").read_text())["figures"]
    assert "tails.png" in figures
    assert all((folder / name).stat().st_size for name in (*figures, "model.json", "coverage.csv"))


@pytest.mark.parametrize(
    ("as_of", "options", "cause"),
    [
        ("2026-01-02", {}, "no object has a set from the 5 days after"),
        ("2025-01-01", {}, "every record is from after"),
        (AS_OF, {"start": "2025-12-01"}, "between the forecast and the history's end"),
        (AS_OF, {"hbr_m": -1}, "hbr_m"),
    ],
)
def test_refusals(as_of, options, cause):
    with pytest.raises(OptionError, match=cause):
        orbsieve.backtest(orbsieve.synthetic_history(50), as_of, **options)
