"""What the worker does with a study."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...policies import Notice, perform
from ...reports import redraw, save
from ...reports.output.page import replay_page
from ...reports.output.pieces import answer_piece
from ...reports.output.saving import load_saved
from ...scenarios.files.writing import write_file
from ...sim import CompareRequest, FitRequest, Request, Runner
from ...sim.studies.requests import ScenarioRequest
from ..store.study import Study


def carry_out(study: Study, request: Request | None, runner: Runner, listener: Callable[[Notice], None]) -> None:
    """Perform a request whose names are those in the study's inputs. With none, draw its saved results again."""
    if request:
        result = perform(_within(study.inputs, request), runner, listener)
        runner.tell("Drawing the report")
        if result.summary["kind"] == "fit" and (remedy := result.summary.get("remedy")):
            assert isinstance(request, FitRequest)
            remedy["command"] = str(request.mended(remedy["flags"]))
        save(result, study.results, request)
    else:
        redraw(study.results)
    summary, replay = load_saved(study.results)
    write_file(study.answer, answer_piece(summary, replay, study.address("report.html")))
    if page := replay_page(replay):
        write_file(study.replay, page)


def _within(folder: Path, request: Request) -> Request:
    if isinstance(request, FitRequest):
        return replace(request, log=str(folder / request.log), map=request.map and str(folder / request.map))
    assert isinstance(request, ScenarioRequest)
    request = replace(request, source=replace(request.source, name=str(folder / request.source.name)))
    if isinstance(request, CompareRequest):
        return replace(request, others=[str(folder / name) for name in request.others])
    return request
