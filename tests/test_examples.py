"""The examples in the README and the guide run as they are printed."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest
from scene import FLEET, scene

from orbsieve.api.screen import screen
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.cli.main import run

ROOT = Path(__file__).parents[1]
GUIDE = ROOT / "docs" / "guide.md"


@pytest.fixture(autouse=True)
def catalogues(tmp_path, monkeypatch):
    """A small catalogue, with the file names, ids and object names that the examples use."""
    monkeypatch.chdir(tmp_path)
    catalog = scene()
    elements = catalog.elements.with_columns(
        pl.col("id").replace({199: 25544, 200: 48274}),
        pl.col("name").str.replace("FLEET", "STARLINK"),
    )
    for name in ("catalog.3le", "catalog.tle", "catalog.csv"):
        write_catalog(replace(catalog, elements=elements), tmp_path / name)


def examples(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", ROOT / "docs" / "python.md"], ids=lambda page: page.name
)
def test_python_examples(page):
    namespace = {}
    assert examples(page, "python")
    for example in examples(page, "python"):
        exec(compile(example, page.name, "exec"), namespace)


def test_the_guides_commands():
    lines = "".join(examples(GUIDE, "sh")).splitlines()
    assert lines
    for line in lines:
        assert run(shlex.split(line)[1:]) == 0, line


def test_the_guide_names_every_column_and_summary_key():
    result = screen("catalog.3le", days=0.1, primaries=FLEET)
    named = set(re.findall(r"`(\w+)`", GUIDE.read_text("utf-8")))
    assert {*result.events.columns, *result.summary, *result.summary["funnel"]} <= named
