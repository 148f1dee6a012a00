"""A real Dask scheduler and workers, as processes on loopback, and tasks for them to run."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from orbsieve.screening.execution import STEPS_PER_SLICE, Execution, run_slices
from orbsieve.screening.job import Job

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start_scheduler(self):
        note = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", note)
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        self.address = json.loads(note.read_text())["address"]

    def start_worker(self):
        options = "--nthreads", "1", "--no-nanny", "--local-directory", self.folder
        return self._start("worker", self.address, *options)

    def _start(self, *arguments):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        self.processes.append(process)
        return process


@contextmanager
def running_cluster(folder, workers):
    cluster = Cluster(folder)
    try:
        cluster.start_scheduler()
        for _ in range(workers):
            cluster.start_worker()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def wait_until(condition, patience_s=120):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


@dataclass(frozen=True, eq=False)
class FatalJob(Job):
    """The first process to reach the third day is killed there, and leaves its id in `marker`."""

    marker: Path | None = None

    def reach(self, arcs, least_km):
        if arcs.origin_s // 86400 == 2 and not self.marker.exists():
            self.marker.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return super().reach(arcs, least_km)


def die_after_two_slices(job, folder):
    def progress(task, done, total):
        if done == 2 * STEPS_PER_SLICE:
            os.kill(os.getpid(), signal.SIGKILL)

    list(run_slices(job, Execution(checkpoint=folder, progress=progress)))
