import json
import multiprocessing
import signal
import threading
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from unittest.mock import patch

import numpy as np
import pytest
from cluster import FatalJob, die_after_two_slices, running_cluster
from orbits import EPOCH, mixed_catalog
from scene import COUNT, scene, write_scene

from orbsieve.catalog.model import Catalog
from orbsieve.catalog.synthetic import DEFAULT_EPOCH, synthetic_catalog
from orbsieve.cli.main import run
from orbsieve.screening import chain, execution
from orbsieve.screening.execution import STEPS_PER_SLICE, Execution, run_slices
from orbsieve.screening.job import Job, Plan, summed
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.screening.volumes.region import Volumes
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
    with patch.object(execution, "_FEW_SPANS", 0):
        found = plain(run_slices(job, Execution(threads=1)))
    assert all(len(encounters) > 50 for encounters, _ in found)
    return found


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with running_cluster(tmp_path_factory.mktemp("dask"), workers=2) as cluster:
        yield cluster


def plain(parts):
    """Each slice's encounters and funnel, however they were dealt out."""
    parts = list(parts)
    own = [[findings for span, findings in parts if span == wanted] for wanted in SLICES]
    return [
        (
            sorted(row for findings in each for row in findings.encounters.tolist()),
            list(summed(findings.funnel for findings in each).items()),
        )
        for each in own
    ]


def resume(job, folder, **options):
    """The findings, and the numbers of the slices that had to be screened for them."""
    with patch.object(chain, "plan_slice", wraps=chain.plan_slice) as planned:
        found = plain(run_slices(job, Execution(checkpoint=folder, **options)))
    return found, sorted(SLICES.index(call.args[1]) for call in planned.call_args_list)


@pytest.fixture
def small_tasks(monkeypatch):
    monkeypatch.setattr(chain, "_PAIRS_PER_TASK", 1000)
    monkeypatch.setattr(execution, "_FEW_SPANS", 0)


@pytest.mark.parametrize(("seed", "days"), [(1, 2.0), (2, 3.3), (3, 7.0)])
@pytest.mark.parametrize("primaries", [None, 9])
def test_slices_taken_as_one_give_the_same_bits(seed, days, primaries, monkeypatch):
    for catalog, threshold_km in (mixed_catalog(seed, 150), 300), (scene(), 5):
        primary = primaries and np.arange(len(catalog)) % primaries == 0
        job = Job(Trajectories.of(catalog, Window(EPOCH, days)), threshold_km, primary=primary)
        found = []
        for few in (0, 10**6):
            monkeypatch.setattr(execution, "_FEW_SPANS", few)
            with patch.object(chain, "plan_slice", wraps=chain.plan_slice) as planned:
                encounters, funnel = find_conjunctions(job)
            assert (planned.call_count == 1) == bool(few)
            found.append((encounters.tolist(), funnel))
        assert len(found[0][0]) > 10
        assert found[0] == found[1]


def test_threads_and_tasks_change_nothing_and_progress_is_fine(job, expected, small_tasks):
    steps = []
    found, _ = resume(job, None, threads=3, progress=lambda _, *step: steps.append(step))
    assert found == expected
    done, totals = zip(*steps, strict=True)
    assert set(totals) == {done[-1]} == {DAYS * STEPS_PER_SLICE}
    assert done[0] == 0
    assert 0 < np.diff(done).min() <= np.diff(done).max() < STEPS_PER_SLICE / 10


def test_an_interrupt_drops_the_queued_work_and_does_not_wait(job, monkeypatch):
    release, ended = threading.Event(), []

    def interrupt():
        raise KeyboardInterrupt

    tasks = [interrupt, *[lambda: ended.append(release.wait(60))] * 30]
    monkeypatch.setattr(chain, "plan_slice", lambda *_: Plan(tasks, Counter()))
    with pytest.raises(KeyboardInterrupt):
        list(run_slices(job, Execution(threads=2)))
    assert not ended
    release.set()
    for thread in threading.enumerate():
        if thread.name.startswith("orbsieve"):
            thread.join()
    assert len(ended) <= 2


def test_a_slice_searched_for_one_volume_serves_no_other(job, tmp_path):
    flat, tall = (
        replace(job, region=Volumes(np.tile(half_axes_km, (COUNT, 1)), "ellipsoid"))
        for half_axes_km in ([0.1, 5, 5], [5, 0.1, 0.1])
    )
    everything = list(range(DAYS))
    runs = [(flat, everything), (flat, []), (tall, everything), (job, everything), (flat, [])]
    assert [resume(each, tmp_path)[1] for each, _ in runs] == [screened for _, screened in runs]


def test_a_run_resumes_after_a_kill(job, expected, tmp_path):
    process = multiprocessing.get_context("spawn").Process(
        target=die_after_two_slices, args=(job, tmp_path / "a" / "b")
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


def test_one_day_keeps_every_worker_busy(cluster):
    job = Job(Trajectories.of(synthetic_catalog(12_000, 0), Window(DEFAULT_EPOCH, 1)), 5)
    with connect(cluster.address) as client:
        client.wait_for_workers(2, timeout=120)
        with pytest.importorskip("distributed").get_task_stream(client) as stream:
            there = plain(run_slices(job, Execution(client=client)))
    assert len({task["worker"] for task in stream.data if "work" in task["key"]}) == 2
    assert there == plain(run_slices(job, Execution()))
    assert len(there[0][0]) > 1000


def test_a_worker_killed_in_mid_run_changes_nothing(job, expected, cluster, tmp_path):
    dying = FatalJob(job.trajectories, job.threshold_km, marker=tmp_path / "killed")
    with connect(cluster.address) as client:
        client.wait_for_workers(2, timeout=120)
        found = plain(run_slices(dying, Execution(client=client, checkpoint=tmp_path / "run")))
    assert found == expected
    killed = {process.pid: process for process in cluster.processes}
    assert killed[int((tmp_path / "killed").read_text())].wait() == -signal.SIGKILL
    assert resume(job, tmp_path / "run") == (expected, [])
