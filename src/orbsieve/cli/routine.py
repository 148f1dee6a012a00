"""`demo --routine`: the guide's daily script, on some mornings of a synthetic population."""

import io
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from datetime import UTC, datetime, timedelta
from pathlib import Path

from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.model import Catalog
from orbsieve.cli.app import invoke
from orbsieve.cli.terminal import say
from orbsieve.output.summary_text import SYNTHETIC, counted
from orbsieve.study.synthetic_history import synthetic_history
from orbsieve.support.errors import OptionError
from orbsieve.support.files import make_folder

HISTORY_DAYS, MORNINGS, FLEET_SIZE = 10, 4, 12
HISTORY, STORE = Path("history"), Path("events.db")

LEARN = f"uncertainty {HISTORY} -o model.json"
SCREEN = (
    "screen catalog.csv --primary fleet.txt --start {start} --uncertainty model.json "
    f"--screen-pc 1e-7 --track {STORE}"
)
ALERT = (
    f"events {STORE} --primary fleet.txt --since now -o events.csv --report report.html "
    "--fail-on red"
)


def show_routine(folder: Path, objects: int, seed: int) -> None:
    """The last morning is today's, and only its commands are shown with what they say."""
    for name in (HISTORY, STORE):
        if (folder / name).exists():
            raise OptionError(f"{folder / name} exists, and must not get synthetic data; remove it")
    today = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    history = synthetic_history(objects, seed, HISTORY_DAYS, today)
    make_folder(folder / HISTORY)
    say(f"An operator's routine, in {folder}. {SYNTHETIC}")
    with chdir(folder):
        Path("fleet.txt").write_text("".join(f"{id}\n" for id in _fleet(history)))
        for days_ago in range(HISTORY_DAYS - 2, -1, -1):
            morning = today - timedelta(days=days_ago)
            _download(history, morning)
            if 0 < days_ago < MORNINGS:
                say(f"Running it for {counted(days_ago, 'day')} ago.")
                with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                    if days_ago == MORNINGS - 1:  # one model will do for these
                        invoke(shlex.split(LEARN))
                    invoke(shlex.split(SCREEN.format(start=f"{morning:%Y-%m-%dT%H:%M}")))
        say()
        say(f"Today, a made-up download stands in for `orbsieve fetch --history {HISTORY}`.")
        _show(LEARN)
        _show(SCREEN.format(start="now"), is_quiet=True)
        code = _show(ALERT)
    say()
    say(
        f"The last command exits with {code}, which cron can act on. Open {folder / 'report.html'}."
    )


def _fleet(history: Catalog) -> list[int]:
    """Some satellites in sun-synchronous orbit, where the debris is."""
    names = history.objects["name"]
    ranked = history.objects.sort(~names.str.contains("POLAR"), maintain_order=True)
    return ranked["id"].head(FLEET_SIZE).to_list()


def _download(history: Catalog, morning: datetime) -> None:
    catalog = Catalog(history.as_of(morning).elements)
    for path in (HISTORY / f"{morning:%Y-%m-%d}.csv", Path("catalog.csv")):
        write_catalog(catalog, path)


def _show(line: str, is_quiet: bool = False) -> int:
    say()
    say(f"$ orbsieve {line}", hanging="    ")
    if not is_quiet:
        return invoke(shlex.split(line))
    with redirect_stdout(io.StringIO()):  # `events` is about to list the same
        return invoke(shlex.split(line))
