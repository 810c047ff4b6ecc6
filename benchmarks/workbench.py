"""Seconds from asking the workbench to compare a what-if with today, until it has its first figures."""

import tempfile
import time
from pathlib import Path

from shared import arguments, bare_seconds

from callout.app.bench import Bench
from callout.app.store.changes import Scale
from callout.app.store.workspace import Workspace
from callout.scenarios.files.source import builtin_names


def seconds_to_first_figures(bench, service):
    began = time.perf_counter()
    study = bench.compare(service, service.chosen, bench.days_to_compare(service))
    job = bench.jobs.of(study)
    while not job.progress.so_far:
        assert bench.jobs.of(study), study.about.errors
        time.sleep(0.01)
    seconds = time.perf_counter() - began
    bench.jobs.cancel(study)
    # A study of one day ends only once the worker is free again.
    last = bench.run(service, None, 1)
    while bench.jobs.of(last):
        time.sleep(0.01)
    return seconds, job.progress.heading


if __name__ == "__main__":
    options = arguments(__doc__, scenarios=" ".join(builtin_names()))
    bare = bare_seconds()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Workspace(Path(folder)), ())
        for name in options.scenarios.split():
            service, _ = bench.workspace.open(name, name)
            service.change(service.chosen, Scale(setting="emergencies.scale", percent=20))
            # The first try may have to compile.
            seconds, heading = min(seconds_to_first_figures(bench, service) for _ in range(2))
            print(f"{name}: {seconds:.1f} s, {seconds / bare:,.0f} bare loops. {heading}", flush=True)
        bench.jobs.stop()
