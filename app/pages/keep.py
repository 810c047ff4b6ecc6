"""All of a service's studies, each with what can be taken away of it."""

from nicegui import ui

from ...policies.registry import is_built_in
from ..bench import Bench
from ..store.service import Service
from ..store.study import Study
from .controls import box, button, confirming, note, text
from .frame import address
from .study_view import StudyView

_ENDINGS = {"done": "", "failed": "Failed", "cancelled": "Cancelled", None: "Did not end"}
_FILES = {
    "report.html?download=1": "The report",
    "report.xlsx": "The workbook",
    "scenario.zip": "The scenario",
}


def keep_page(bench: Bench, service: Service, wanted: str) -> None:
    """Build it, for the study with the `wanted` id or else the newest."""
    studies = service.studies
    if not studies:
        text("Nothing to keep yet", "h1")
        text("Each study that you start under See, Compare or Ask is listed here, with its report to download.")
        return
    shown = next((study for study in studies if study.id == wanted), studies[0])
    with box("beside-list"):
        with box():
            if shown.about.ending == "done":
                _downloads(shown, bench.named)
            StudyView(bench, service, ui.navigate.reload).show(shown)
        with box("card stays", "aside"):
            text("Studies", "h2")
            with box("list", "ul"):
                for study in studies:
                    _line(bench, service, study, study is shown)


def _downloads(study: Study, own_policies: list[str]) -> None:
    about = study.about
    with box("card"):
        text("Download", "h2")
        with box("form"):
            for file, words in _FILES.items():
                ui.link(words, study.address(file)).props("download").classes("download")
        if not about.command:
            return
        text(about.command, "pre")
        if about.is_imported:
            note("That command made these results, from the files that it names.")
        elif study.was_cut_short:
            note("The search was cut short, so that command may find other rosters. The scenario has these.")
        else:
            note("Unzip the scenario, and run that command in its folder, to get the same figures.")
        if any(policy in about.command for policy in own_policies if not is_built_in(policy)):
            note("It names a policy of your own, which is not in the download. Put its file where the command says.")


def _line(bench: Bench, service: Service, study: Study, is_shown: bool) -> None:
    def delete() -> None:
        bench.remove(study)
        ui.navigate.reload()

    with box(tag="li"):
        with box():
            link = ui.link(study.label, address(service, f"keep?study={study.id}"))
            if is_shown:
                link.props("aria-current=true")
            note("Under way" if bench.jobs.of(study) else _ENDINGS[study.about.ending])
        button("Delete", confirming(f"Delete the results of “{study.label}”?", "Delete", delete).open).props(
            "flat dense"
        )
