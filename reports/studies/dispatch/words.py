"""The sentences that answer `dispatch`."""

from collections.abc import Iterator

from ....scenarios.checks.questions import cannot_say
from ....scenarios.model.clock import DAY, show_time
from ....sim.documents.plans import Choice, DispatchDocument
from ....sim.engine.reasons import REASONS
from ...parts.assumptions import noun_of
from ...parts.formats import count, listing, said_of


def answer(summary: DispatchDocument) -> Iterator[str]:
    """Whom to send, when she arrives, and what that costs other jobs."""
    noun = noun_of(summary)
    for question, reason in summary.get("cannot_answer", {}).items():
        yield f"This model {cannot_say(question, reason)}. Check the arrival times below against what you know."
    ranking = summary["ranking"]
    deadline = show_time(summary["deadline"])
    why = f": {said_of(noun, REASONS[summary['reason']])}" if summary["reason"] else ""
    others = [unit["arrival"] for unit in summary.get("further", ()) if unit["arrival"] is not None]
    if others and min(others) <= summary["deadline"] and not any(choice["on_time"] for choice in ranking):
        yield f"The call can be reached by {deadline}, but not by its leading {noun}{why}."
    elif not ranking:
        yield f"Nobody can take this call by {deadline}{why}."
    elif summary["deadline"] < summary["time"]:
        yield f"This call was due by {deadline}, which has passed."
    elif not any(choice["on_time"] for choice in ranking):
        yield f"Nobody can be on time for this call, which is due by {deadline}{why}."
    for best in ranking[:1]:
        she = "She" if noun == "nurse" else "It"
        day = "the next day " if best["arrival"] // DAY > summary["time"] // DAY else ""
        yield (
            f"Send {noun} {best['nurse']}. {she} arrives {day}at {show_time(best['arrival'])}, "
            f"{best['response_minutes']:.0f} minutes after the call{_how_late(best)}."
        )
        moved = [f"{move['job']} moves to {noun} {move['to']}" for move in best["moved"]]
        for job, (opens, closes) in best.get("other_windows", {}).items():
            moved.append(f"{job} moves to its window of {show_time(opens)}-{show_time(closes)}")
        moved += [f"{job} is put off to a later day" for job in best.get("put_off", ())]
        moved += [f"{job} is lost" for job in best["lost"]]
        if moved or noun == "nurse":
            yield f"As a result, {listing(moved)}." if moved else "No appointment changes nurse or is lost."
    yield from _further_units(summary)
    if summary["assumed_at_base"]:
        yield (
            f"The file leaves out {noun}(s) {listing(summary['assumed_at_base'])}, "
            "who are taken to be free at their bases."
        )
    if weekday := summary.get("assumed_day"):
        yield f"No day was given, so this is for day 1 of the rota, a {weekday}. Give another with --day."
    if summary.get("overdue"):
        yield (
            f"The `free_at` of {noun}(s) {listing(summary['overdue'])} has passed, so they are taken to be free. "
            "For one who is still busy, give the time at which you now expect her to finish."
        )
    yield from summary.get("notes", ())


def _further_units(summary: DispatchDocument) -> Iterator[str]:
    noun = noun_of(summary)
    for unit in summary.get("further", ()):
        wanted = f"a {noun} of the type {unit['unit_type']}" if unit["unit_type"] else f"another {noun}"
        if unit["arrival"] is None:
            yield f"The call also asks for {wanted}, and none is left to go."
        else:
            yield f"The call also asks for {wanted}: send {unit['nurse']}, to arrive at {show_time(unit['arrival'])}."
    if "unit_type" in summary:
        yield f"The ranking is for the {noun} of the type {summary['unit_type']}."


def _how_late(choice: Choice) -> str:
    if choice["on_time"]:
        return ""
    minutes = choice.get("late_minutes")
    if minutes:
        return f", which is {count(max(1, round(minutes)), 'minute')} late"
    return ", which is late"
