import operator
import socket
import threading

import pytest
from cluster import running_cluster

from orbsieve.support import tasks
from orbsieve.support.errors import OptionError, OrbsieveError
from orbsieve.support.tasks import connect, run_tasks

pytest.importorskip("distributed")


def test_local_tasks_come_back_with_their_positions():
    assert dict(run_tasks(operator.mul, 3, [5, 6, 7], threads=2)) == {0: 15, 1: 18, 2: 21}
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(operator.truediv, 1, [1, 0]))


def test_no_address_is_no_client():
    with connect(None) as client:
        assert client is None


def test_an_address_is_not_a_client():
    with pytest.raises(OptionError, match=r"must be a dask\.distributed\.Client, not str"):
        list(run_tasks(operator.mul, 3, [5], client="tcp://127.0.0.1:1"))


@pytest.mark.parametrize("listens", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_scheduler_is_one_clear_error(listens, monkeypatch, capfd):
    monkeypatch.setattr(tasks, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(OptionError, match=f"answers at {address}"), connect(address):
            pass
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "pigeon://127.0.0.1"])
def test_a_senseless_address_is_refused(address):
    with pytest.raises(OptionError, match="tcp://HOST:PORT"), connect(address):
        pass


def test_each_fault_of_a_cluster_is_a_clear_error(tmp_path, monkeypatch):
    with running_cluster(tmp_path, workers=0) as cluster, connect(cluster.address) as client:
        with monkeypatch.context() as patch, pytest.raises(OrbsieveError, match="no worker"):
            patch.setattr(tasks, "NO_WORKERS_TIMEOUT_S", 0.1)
            list(run_tasks(operator.mul, 3, [5], client=client))

        worker = cluster.start_worker()
        assert dict(run_tasks(operator.mul, 3, [5, 5, 6], client=client)) == {0: 15, 1: 15, 2: 18}
        with monkeypatch.context() as patch, pytest.raises(OrbsieveError, match="same version"):
            patch.setattr(tasks, "__version__", "0.0.0")
            list(run_tasks(operator.mul, 3, [5], client=client))

        worker.kill()
        threading.Timer(0.5, cluster.scheduler.kill).start()
        with pytest.raises(OrbsieveError, match="lost in mid-run"):
            list(run_tasks(operator.mul, 3, [5], client=client))
