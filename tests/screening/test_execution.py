import json
import multiprocessing
import signal
import threading
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
import pytest
from cluster import die_after_two, running_cluster, screen_or_die
from orbits import EPOCH
from scene import COUNT, scene, write_scene

from orbsieve.catalog.model import Catalog
from orbsieve.cli.main import run
from orbsieve.screening import chain
from orbsieve.screening.execution import run_slices
from orbsieve.screening.job import Job
from orbsieve.support.errors import OptionError
from orbsieve.support.tasks import connect
from orbsieve.support.times import Window, parse_instant
from orbsieve.trajectory.trajectories import Trajectories

DAYS = 5
SLICES = Window(parse_instant("now"), DAYS).slices


@pytest.fixture(scope="module")
def job():
    return Job(Trajectories.of(scene(), Window(EPOCH, DAYS)), 5)


@pytest.fixture(scope="module")
def expected(job):
    found = plain(run_slices(chain.screen_slice, job, SLICES, threads=1))
    assert all(len(encounters) > 50 for encounters, _ in found)
    return found


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with running_cluster(tmp_path_factory.mktemp("dask"), workers=2) as cluster:
        yield cluster


def plain(findings):
    return [(encounters.tolist(), list(funnel.items())) for encounters, funnel in findings]


def resume(job, folder, **options):
    """The findings, and the numbers of the slices that had to be screened for them."""
    screened = []

    def screen_slice(job, span, pool):
        screened.append(SLICES.index(span))
        return chain.screen_slice(job, span, pool)

    found = run_slices(screen_slice, job, SLICES, checkpoint=folder, **options)
    return plain(found), sorted(screened)


def test_threads_change_nothing_and_progress_counts_slices(job, expected):
    steps = []
    found, _ = resume(job, None, threads=3, progress=lambda _, *step: steps.append(step))
    assert found == expected
    assert steps == [(done, DAYS) for done in range(DAYS + 1)]


def test_an_interrupt_drops_the_queued_work_and_does_not_wait(job):
    release, futures = threading.Event(), []

    def interrupted(job, span, pool):
        futures.extend(pool.submit(release.wait, 60) for _ in range(10))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_slices(interrupted, job, SLICES, threads=1)
    assert all(future.cancelled() for future in futures[1:])
    assert futures[0].cancelled() or not futures[0].done()
    release.set()


def test_a_run_resumes_after_a_kill(job, expected, tmp_path):
    process = multiprocessing.get_context("spawn").Process(
        target=run_slices,
        args=(chain.screen_slice, job, SLICES),
        kwargs={"checkpoint": tmp_path / "a" / "b", "progress": die_after_two},
    )
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    found, screened = resume(job, tmp_path / "a" / "b", threads=2)
    assert (found, len(screened)) == (expected, DAYS - 2)
    assert resume(job, tmp_path / "a" / "b") == (expected, [])


def test_damaged_and_foreign_slices_are_screened_again(job, expected, tmp_path):
    resume(job, tmp_path / "ours")
    resume(replace(job, threshold_km=4), tmp_path / "theirs")
    paths = sorted((tmp_path / "ours").glob("slice-*"))
    paths[0].write_bytes(paths[0].read_bytes()[:-50])
    flipped = bytearray(paths[1].read_bytes())
    flipped[-500] ^= 1
    paths[1].write_bytes(flipped)
    paths[2].write_bytes(paths[4].read_bytes())
    paths[3].write_bytes((tmp_path / "theirs" / paths[3].name).read_bytes())
    assert resume(job, tmp_path / "ours") == (expected, [0, 1, 2, 3])


def other_jobs(job):
    elements = scene().elements
    nudged = elements.with_columns(elements["bstar"].clone().scatter(17, 1e-9))
    yield "threshold_km 5.0, not 4.0", replace(job, threshold_km=4)
    yield "method 'chain', not 'sweep'", replace(job, method="sweep")
    yield "other primaries", replace(job, primary=np.arange(COUNT) < 3)
    yield "within_fleet", replace(job, within_fleet=False)
    for reason, catalog, window in [
        ("other objects", Catalog(nudged), Window(EPOCH, DAYS)),
        ("other objects", Catalog(elements[1:]), Window(EPOCH, DAYS)),
        ("start", scene(), Window(EPOCH + timedelta(seconds=1), DAYS)),
        ("days", scene(), Window(EPOCH, DAYS + 1)),
    ]:
        yield reason, replace(job, trajectories=Trajectories.of(catalog, window))


def test_a_checkpoint_of_another_run_is_refused_and_left_alone(job, tmp_path):
    resume(job, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for reason, other in other_jobs(job):
        with pytest.raises(OptionError, match=f"was made with {reason}"):
            resume(other, tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("notes.txt", "mine", "holds other files"),
        ("run.json", "{", "cannot read"),
        ("run.json", "[1]", "cannot read"),
        ("run.json", json.dumps({"format_version": 99}), "format_version 99"),
    ],
)
def test_a_folder_that_is_no_checkpoint_is_refused(job, tmp_path, name, text, reason):
    (tmp_path / name).write_text(text)
    with pytest.raises(OptionError, match=reason):
        resume(job, tmp_path)
    with pytest.raises(OptionError, match="is a file"):
        resume(job, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


@pytest.mark.parametrize(
    "options",
    [["--days", "3"], ["--days", "0.2", "--method", "sweep", "--primary", "10,11,12,1"]],
    ids=["chain", "sweep"],
)
def test_the_command_writes_the_same_rows_with_a_scheduler(cluster, tmp_path, options):
    command = ["screen", str(write_scene(tmp_path)), *options, "-o"]
    assert run([*command, str(tmp_path / "here.csv")]) == 0
    assert run([*command, str(tmp_path / "there.csv"), "--scheduler", cluster.address]) == 0
    assert (tmp_path / "there.csv").read_text() == (tmp_path / "here.csv").read_text()
    assert (tmp_path / "here.csv").read_text().count("\n") > 1


def test_numerical_propagation_takes_the_same_path(cluster, tmp_path):
    pytest.importorskip("heyoka")
    command = ["screen", str(write_scene(tmp_path)), "--days", "0.1", "--propagator", "numerical"]
    assert run([*command, "-o", str(tmp_path / "here.csv")]) == 0
    assert run([*command, "-o", str(tmp_path / "there.csv"), "--scheduler", cluster.address]) == 0
    assert (tmp_path / "there.csv").read_text() == (tmp_path / "here.csv").read_text()
    assert (tmp_path / "here.csv").read_text().count("\n") > 1


def test_a_worker_killed_in_mid_run_changes_nothing(job, expected, cluster, tmp_path):
    dying = partial(screen_or_die, tmp_path / "killed", SLICES[2].start_s)
    with connect(cluster.address) as client:
        client.wait_for_workers(2, timeout=120)
        found = run_slices(dying, job, SLICES, client=client, checkpoint=tmp_path / "run")
    assert plain(found) == expected
    killed = {process.pid: process for process in cluster.processes}
    assert killed[int((tmp_path / "killed").read_text())].wait() == -signal.SIGKILL
    assert resume(job, tmp_path / "run") == (expected, [])
