"""Policies by name. Nothing heavy is imported until a policy that needs it is asked for."""

import ast
import hashlib
import importlib
import importlib.util
import inspect
import re
import sys
import traceback
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from ..scenarios import InputError, Scenario
from ..scenarios.errors import refuse, suggest
from ..scenarios.files.grid import TEXT_FILES, WORKBOOKS
from ..scenarios.options import option
from ..sim import Dispatcher, Planner, Policy
from ..sim.errors import in_one_line
from .rescue.methods import parse_method


class Entry(NamedTuple):
    """Where a planner or a dispatcher is defined, and a line about it."""

    target: str
    about: str


PLANNERS = {
    "search": Entry(".planning.search:Search", "Ruin-and-recreate search that keeps nurses ready for calls."),
    "sched7": Entry(".planning.sched7:Sched7", "The thesis's greedy rule: least weight x travel."),
    "sched7-3nmu": Entry(".planning.sched7:Sched7With3nmu", "sched7, then exchanges among three nurses."),
    "exact": Entry(".planning.exact:Exact", "CP-SAT, with status, bound and gap. Needs the extra `exact`."),
    "none": Entry(".planning.given:NoPlan", "No plan, for scenarios that have only calls."),
}
DISPATCHERS = {
    "replan": Entry(".dispatch.replan:Replan", "Re-optimises all routes at each call or disruption."),
    "lookahead": Entry(".dispatch.lookahead:Lookahead", "replan, judged on sampled futures; moves idle nurses."),
    "reserve": Entry(".dispatch.simple:Reserve", "The thesis's rule: two senior nurses a shift take all calls."),
    "nearest": Entry(".dispatch.simple:Nearest", "Whoever can arrive first goes; appointments give way."),
    "insert": Entry(".dispatch.simple:Insert", "The cheapest insertion that breaks no appointment."),
    "queue": Entry(".dispatch.queue:Queue", "The nearest free unit goes; else calls wait, by priority."),
    "dmexclp": Entry(".dispatch.dmexclp:Dmexclp", "queue, and a freed unit goes where it adds most coverage."),
    "cover": Entry(".dispatch.cover:Cover", "dmexclp, and free units move to fill the gaps that others leave."),
}
# A search over rosters plays thousands of days, so these race on a smaller budget. Answers use the real one.
_SLOW_SEARCHES = ("search+replan", "search+lookahead")
_QUICK_SEARCH = "search(effort=5,iterations=80)+replan(iterations=50)"
_KINDS = {"planner": (PLANNERS, "plan"), "dispatcher": (DISPATCHERS, "dispatch")}
_OPTIONS = re.compile(r"(.*?)\((\s*\w+\s*=.*|\s*)\)", re.DOTALL)


def installed(kind: str) -> dict[str, Entry]:
    """Built-in planners or dispatchers, and those of the entry-point groups callout.planners and .dispatchers."""
    plugins = {
        point.name: Entry(point.value, f"From {point.value}.") for point in entry_points(group=f"callout.{kind}s")
    }
    return _KINDS[kind][0] | {name: entry for name, entry in plugins.items() if name not in _KINDS[kind][0]}


def load_planner(name: str, **options: Any) -> Planner:
    """Make a planner.

    Args:
        name: One that `callout policies` lists, `file.py:Name`, `module:Name`, or a plan in a CSV or xlsx file.
        **options: Arguments for its class, such as `objective="travel"`.

    Returns:
        The planner, for a `Policy` or for `plan`.

    Raises:
        InputError: There is none of that name, or it cannot be loaded.
    """
    planner: Planner = _load("planner", name, options)
    return planner


def load_dispatcher(name: str, **options: Any) -> Dispatcher:
    """Make a dispatcher.

    Args:
        name: One that `callout policies` lists, a rescue method, `file.py:Name` or `module:Name`.
        **options: Arguments for its class, such as `iterations=50`.

    Returns:
        The dispatcher, for a `Policy`.

    Raises:
        InputError: There is none of that name, or it cannot be loaded.
    """
    dispatcher: Dispatcher = _load("dispatcher", name, options)
    return dispatcher


def load_policy(name: str = "search+replan") -> Policy:
    """Make a policy.

    Args:
        name: PLANNER+DISPATCHER. Either may carry options, as in `search(objective='travel')+replan(iterations=50)`.
            A dispatcher alone gets the planner `search`, and a rescue method alone gets `none`.

    Returns:
        The policy, which any study takes.

    Raises:
        InputError: There is no planner or dispatcher of that name, or it cannot be loaded.

    Example:
        >>> load_policy("nearest").name
        'search+nearest'
    """
    policy = _policy_named(name)
    if policy.name in _SLOW_SEARCHES:
        return policy._replace(stand_in=_policy_named(_QUICK_SEARCH))
    return policy


def _policy_named(name: str) -> Policy:
    if parse_method(_split_options(name)[0]):
        return Policy(load_planner("none"), load_dispatcher(name), name)
    # A path may itself hold a plus, so cut where the left part is a whole planner.
    cuts = [n for n, char in enumerate(name) if char == "+"]
    cut = next((n for n in cuts if _could_be_planner(name[:n])), cuts[0] if cuts else None)
    if cut is not None:
        return Policy(load_planner(name[:cut].strip()), load_dispatcher(name[cut + 1 :].strip()), name)
    if _split_options(name)[0] in PLANNERS:
        raise refuse(
            option("policy"), f"{name!r} is only a planner", f"Write PLANNER+DISPATCHER, such as {name}+replan."
        )
    dispatcher = load_dispatcher(name)
    return Policy(load_planner("search"), dispatcher, f"search+{name}")


def hindsight() -> Policy:
    """The reference that knows the day's calls in advance, though nobody leaves for one before it is made.

    Returns:
        A policy to give to `compare` as `hindsight`.
    """
    return Policy(load_planner("search", effort=600), load_dispatcher("replan"), "hindsight", foresight=True)


def default_policies(scenario: Scenario) -> list[str]:
    """A sensible set to compare, with the default policy first."""
    if scenario.demand.has_appointments:
        return ["search+replan", "sched7+reserve", "sched7+nearest", "sched7+insert"]
    if scenario.has_severities:
        return ["none+auto", "none+sched7+3nmu", "none+greedy", "none+nearest"]
    if scenario.settings.idle != "base":
        return ["search+replan", "none+nearest", "none+queue"]
    can_post = scenario.demand.arrivals.exists and "bases" not in scenario.settings.cannot_answer
    posting = ["none+cover", "none+dmexclp"] if can_post else []
    # A model of a service as it is starts from the rule that most services follow.
    if scenario.settings.fitted_days:
        return ["none+queue", *posting, "none+nearest"]
    return [*posting, "none+queue", "none+nearest"]


def is_built_in(name: str) -> bool:
    """Whether a policy is wholly ours, so that loading it reads no file and runs nobody else's code."""
    planner, _, dispatcher = name.partition("+")
    return planner in PLANNERS and bool(dispatcher in DISPATCHERS or parse_method(dispatcher))


def _is_plan_file(name: str) -> bool:
    return name.lower().endswith((*TEXT_FILES, *WORKBOOKS))


def _could_be_planner(text: str) -> bool:
    name = _split_options(text.strip())[0]
    return name in PLANNERS or _is_plan_file(name) or bool(re.fullmatch(r"(.*\.py|[\w.]{2,}):\w+", name))


def _split_options(text: str) -> tuple[str, dict[str, Any]]:
    if not (found := _OPTIONS.fullmatch(text)):
        return text, {}
    try:
        call = ast.parse(f"f({found[2]})", mode="eval").body
        pairs = [(str(keyword.arg), keyword.value) for keyword in getattr(call, "keywords", ())]
        return found[1], {key: v.id if isinstance(v, ast.Name) else ast.literal_eval(v) for key, v in pairs}
    except (SyntaxError, ValueError):
        return text, {}


def _load(kind: str, text: str, extra: dict[str, Any]) -> Any:
    name, options = _split_options(text)
    known, method = _KINDS[kind]
    if kind == "planner" and _is_plan_file(name):
        from .planning.given import PlanFile

        return PlanFile(Path(name))
    if kind == "dispatcher" and parse_method(name):
        target = ".rescue.dispatcher:RescueDispatcher"
        options = options | {"method": name.lower()}
    elif name in known or name in (known := installed(kind)):
        target = known[name].target
    elif ":" in name:
        target = name
    else:
        raise refuse(
            f"the {kind} {name!r}", "there is none of that name", f"{suggest(name, known)} Your own is file.py:Name."
        )
    try:
        made = _make(target, options | extra, builtin=target is not name and target.startswith("."))
        has_method = callable(getattr(made, method, None))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        own = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if Path(f.filename).name == Path(target.rpartition(":")[0]).name
        ]
        problem = f"it cannot be loaded: {in_one_line(error)}" + (f" (line {own[-1].lineno})" if own else "")
        raise refuse(f"the {kind} {text!r}", problem, "See docs/policies.md.") from error
    if not has_method:
        raise refuse(f"the {kind} {text!r}", f"it has no method {method}(view)", "See docs/policies.md.")
    return made


def _make(target: str, options: dict[str, Any], builtin: bool) -> Any:
    where, _, attribute = target.rpartition(":")
    if where.endswith(".py"):
        module = _import_file(Path(where))
    else:
        if not builtin and "" not in sys.path:
            sys.path.append("")
        module = importlib.import_module(where, __package__)
    if not hasattr(module, attribute):
        classes = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        raise refuse(where, f"it defines no {attribute!r}", suggest(attribute, classes))
    found = getattr(module, attribute)
    if inspect.isclass(found) or inspect.isfunction(found):
        return found(**options)
    return found


def _import_file(path: Path) -> Any:
    """Run a user's file under a name of its own. It and its neighbours travel to workers by value."""
    if not path.is_file():
        raise refuse(path, "there is no such file", "Check the path.")
    source = path.read_bytes()
    folder = path.resolve().parent
    name = f"callout_policy_{hashlib.sha256(source).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    before = set(sys.modules)
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    sys.path.append(str(folder))
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    finally:
        sys.path.remove(str(folder))
    for added in {name, *(sys.modules.keys() - before)}:
        if added == name or Path(getattr(sys.modules[added], "__file__", None) or "/").parent == folder:
            cloudpickle.register_pickle_by_value(sys.modules[added])
    return module
