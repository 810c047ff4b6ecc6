"""Dask gives the results of one worker. Whatever goes wrong with it ends in one line that names --resume."""

import logging
import socket
import subprocess
import sys

import pytest
from kit import play, wait_for

from callout.policies import load_policy
from callout.scenarios import InputError, load_scenario
from callout.sim import PolicyError, Runner, run, staff

distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
HERE_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
IMPATIENT = "import callout.cli, callout.sim.workers.cluster as c; c.PATIENCE = 5; callout.cli.main()"


class Cluster:
    """A scheduler and workers of the test's own, each in a process that can be killed."""

    def __init__(self, folder):
        self.folder, self.workers, file = folder, [], folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        self.client = distributed.Client(scheduler_file=str(file), set_as_default=False, timeout=120)
        self.address = self.client.scheduler.address

    def _start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *HERE_ONLY, *arguments]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=self.folder)

    def add_workers(self, count, *more):
        options = self.address, "--no-nanny", "--nthreads", "1", "--local-directory", self.folder, *more
        self.workers += [self._start("dask_worker", *options) for _ in range(count)]
        self.client.wait_for_workers(len(self.workers), timeout=120)

    def close(self):
        self.client.close(timeout=2)
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "dask").mkdir()
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    made = Cluster(tmp_path / "dask")
    yield made
    made.close()


def long_run(address, out):
    arguments = ["run", "--policy", "sched7+nearest", "--days", "4000", "--event-days", "0"]
    command = [sys.executable, "-c", IMPATIENT, *arguments, "--scheduler", address, "--out", out]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def complaint(process):
    _, err = process.communicate(timeout=120)
    assert (process.returncode, err.count("\n"), "--resume" in err) == (2, 1, True), err
    return err


def test_dask_equals_one_worker_though_a_worker_is_killed(attica, own_policy, cluster):
    cluster.add_workers(2)
    with Runner(scheduler=cluster.address, progress=lambda done, _: done == 50 and cluster.workers[0].kill()) as runner:
        summary = run(attica, own_policy, days=200, tables=False, runner=runner).summary
    assert cluster.workers[0].poll() is not None
    assert summary == play(attica, own_policy, 200, tables=False).summary
    week = load_scenario("attica-week")
    with Runner(scheduler=cluster.address) as runner:
        assert run(week, own_policy, days=21, runner=runner).summary == play(week, own_policy, 21).summary


def test_staff_gives_the_same_on_dask(village, cluster):
    cluster.add_workers(1)
    scenario = village('[emergencies]\nbatches = [{ from = "08:00", to = "14:00", count = 3 }]')
    policy = load_policy("none+queue")
    with Runner(scheduler=cluster.address) as runner:
        summary = staff(scenario, policy, days=5, runner=runner).summary
    assert summary == staff(scenario, policy, days=5, runner=Runner(1)).summary


@pytest.mark.slow
def test_a_scheduler_that_accepts_and_never_answers(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "cannot be used" in complaint(long_run(f"tcp://127.0.0.1:{silent.getsockname()[1]}", tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize(("victim", "words"), [("worker", "no live worker"), ("scheduler", "cannot be used")])
def test_losing_the_cluster_keeps_the_finished_batches(cluster, tmp_path, victim, words):
    cluster.add_workers(1)
    study = long_run(cluster.address, tmp_path / "out")
    wait_for(lambda: list(tmp_path.glob("out/.batches/*.npz")))
    if victim == "scheduler":
        cluster.client.close()
    (cluster.scheduler if victim == "scheduler" else cluster.workers[0]).kill()
    assert words in complaint(study)
    assert list(tmp_path.glob("out/.batches/*.npz"))


def test_a_worker_with_other_code_is_refused_even_if_it_joins_late(attica, cluster, tmp_path):
    other = "import callout.sim.workers.fingerprint as f; f._PACKAGES = ('sim',)"
    cluster.add_workers(1)
    with Runner(scheduler=cluster.address) as runner:
        run(attica, load_policy("none+nearest"), days=1, runner=runner)
        cluster.add_workers(1, "--preload", other)
        with pytest.raises(InputError, match="another version of callout"):
            run(attica, load_policy("none+nearest"), days=400, runner=runner)
    assert "another version of callout" in complaint(long_run(cluster.address, tmp_path / "out"))


def test_a_policys_own_error_comes_back_though_it_cannot_be_unpickled(attica, cluster):
    class OddError(Exception):
        def __init__(self, first, _):
            super().__init__(first)

    class Raising:
        def dispatch(self, view):
            raise OddError(1, 2)

    cluster.add_workers(1)
    with Runner(scheduler=cluster.address) as runner, pytest.raises(PolicyError, match="raised OddError: 1"):
        run(attica, load_policy("none+nearest")._replace(dispatcher=Raising()), runner=runner)
