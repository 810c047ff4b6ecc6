"""The workbench behind its pages: it opens things, and turns a question into a request."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ..policies.registry import default_policies, is_built_in
from ..reports.parts.effort import DAYS_OF_A_COMPARISON, DAYS_OF_A_RUN, days_in_a_minute
from ..scenarios import Scenario, with_settings
from ..scenarios.errors import refuse
from ..scenarios.files.drafts import write_together
from ..scenarios.files.export import scenario_files
from ..scenarios.files.writing import write_file
from ..sim import CompareRequest, Request, RunRequest, Source
from ..sim.measures.metrics import resolved
from .store.log import Log
from .store.service import TODAY, Service
from .store.study import RECIPE, AboutStudy, Study
from .store.what_if import Outcome, Recipe, WhatIf
from .store.workspace import Workspace
from .work.jobs import Jobs

WHAT_IF = "what-if"
# For each part of a policy that has compiled code, a policy that loads it.
_COMPILED = {"search": "search+replan", "cover": "none+cover"}
Question = Callable[[Source, str], Request]
"""Gives the request for a scenario under a policy."""


class Bench:
    """Its `workspace`, its `jobs`, and the policies of the user's own that were `named` as it started."""

    def __init__(self, workspace: Workspace, named: Sequence[str]) -> None:
        self.workspace = workspace
        self.named = list(named)
        self.jobs = Jobs()

    def open(self, source: str | Path, origin: str) -> str:
        """Take in a service or saved results, and give the address at which to go on."""
        service, brought = self.workspace.open(source, origin)
        if not isinstance(brought, Study):
            return f"/service/{service.id}/{'change' if brought else 'see'}"
        self.jobs.add(brought, None)
        return f"/service/{service.id}/keep?study={brought.id}"

    def get_ready_for(self, service: Service) -> None:
        """So that its first study begins at once."""
        for part, policy in _COMPILED.items():
            if any(each.startswith(part) for each in service.policy.split("+")):
                self.jobs.warm_up(policy)

    def policies_for(self, scenario: Scenario) -> list[str]:
        """Those to choose from."""
        usual = default_policies(scenario)
        further = ["search+lookahead"] if "search+replan" in usual else []
        return list(dict.fromkeys([*usual, *further, *self.named]))

    def fit(self, log: Log) -> Study:
        """Make a model of a log, in place of any earlier one."""
        request = log.request
        if earlier := log.last_fit:
            self.remove(earlier)
        with Study.making(log.shelf_of_studies) as study:
            study.write(AboutStudy(kind="fit", title=f"A model of {request.log}", command=f"{request} --out model"))
        self.jobs.add(study, request)
        return study

    def remove(self, study: Study) -> None:
        """Delete a study, even one that is under way."""
        self.jobs.cancel(study)
        study.remove()

    def days_to_compare(self, service: Service) -> int:
        """As many as the command plays, or those that take about a minute."""
        days = days_in_a_minute(resolved(service.today), [service.policy] * 2, DAYS_OF_A_COMPARISON)
        return days or DAYS_OF_A_COMPARISON

    def compare(self, service: Service, what_if: WhatIf, days: int) -> Study:
        """Set a what-if under its policy against today under today's."""
        outcome, scenario = _valid(service, what_if)
        if not outcome.words:
            raise refuse(what_if.about.name, "it has no changes", "Make one under Change.")
        sides = {TODAY: _named(service.today, TODAY), WHAT_IF: _named(scenario, what_if.about.name)}
        policies = list(dict.fromkeys([service.policy, outcome.draft.policy]))
        request = CompareRequest(Source(TODAY), [WHAT_IF], policies, days=days, proposal=True)
        about = _about(service, what_if, outcome, request.verb, f"{what_if.about.name} against today")
        study = self._start(service, about, request, sides)
        recipe = Recipe(**dict(what_if.about), service=service.about.name, policy=service.policy)
        write_file(study.inputs / RECIPE, recipe.model_dump_json(indent=1))
        return study

    def run(self, service: Service, what_if: WhatIf | None, days: int | None = None) -> Study:
        """Play today's service, or a what-if."""

        def question(source: Source, policy: str) -> Request:
            enough = days or days_in_a_minute(resolved(service.today), [policy], DAYS_OF_A_RUN)
            return RunRequest(source, policy, days=enough)

        return self.ask(service, what_if, question, "How it does")

    def ask(self, service: Service, what_if: WhatIf | None, question: Question, title: str) -> Study:
        """Put a question about today, or about a what-if."""
        if what_if is None:
            request = question(Source(TODAY), service.policy)
            about = AboutStudy(kind=request.verb, title=f"{title}: today", basis=service.basis)
            return self._start(service, about, request, {TODAY: service.today})
        outcome, scenario = _valid(service, what_if)
        request = question(Source(WHAT_IF), outcome.draft.policy)
        about = _about(service, what_if, outcome, request.verb, f"{title}: {what_if.about.name}")
        return self._start(service, about, request, {WHAT_IF: _named(scenario, what_if.about.name)})

    def follow_up(self, service: Service, earlier: Study, request: Request, title: str) -> Study:
        """Test a lead of an earlier study, on that one's inputs."""
        kept = earlier.about.model_dump(include={"basis", "what_if", "changes", "words"})
        about = AboutStudy(kind=request.verb, title=title.removesuffix("."), is_a_lead=True, **kept)
        return self._start(service, about, request, earlier.inputs)

    def _start(
        self, service: Service, about: AboutStudy, request: Request, inputs: Mapping[str, Scenario] | Path
    ) -> Study:
        self._require_offered(request)
        with Study.making(service.shelf_of_studies) as study:
            study.write(about.model_copy(update={"command": str(request)}))
            if isinstance(inputs, Path):
                shutil.copytree(inputs, study.inputs)
            else:
                for name, scenario in inputs.items():
                    write_together(study.inputs / name, scenario_files(scenario))
        self.jobs.add(study, request)
        return study

    def _require_offered(self, request: Request) -> None:
        """Loading any other policy would run code that was not named as the server started."""
        names = getattr(request, "policies", None) or [getattr(request, "policy", None)]
        for name in filter(None, names):
            if not (is_built_in(name) or name in self.named):
                remedy = "Choose another, or start `callout serve` again with this one as --policy."
                raise refuse(f"the policy {name}", "it is not on offer", remedy)


def _valid(service: Service, what_if: WhatIf) -> tuple[Outcome, Scenario]:
    outcome = service.outcome(what_if.about.changes)
    if outcome.scenario is None:
        raise refuse(what_if.about.name, "it has errors", "Mend them under Change.")
    return outcome, outcome.scenario


def _named(scenario: Scenario, name: str) -> Scenario:
    return with_settings(scenario, {"name": name})


def _about(service: Service, what_if: WhatIf, outcome: Outcome, kind: str, title: str) -> AboutStudy:
    changes = what_if.about.changes
    words = list(outcome.words.values())
    return AboutStudy(kind=kind, title=title, basis=service.basis, what_if=what_if.id, changes=changes, words=words)
