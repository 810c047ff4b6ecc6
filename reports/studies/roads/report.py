"""The report of `roads`."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from typing_extensions import override

from ....scenarios.files.drafts import Content
from ....sim.documents.roads import RoadsDocument
from ....sim.documents.runs import AnyReplay
from ....sim.studies.roads import RoadTimes
from ...parts.formats import count, listing
from ...parts.report import Report
from ...parts.tabular import Table, table_of

if TYPE_CHECKING:
    from ...parts.canvas import Chart

_HOW = {"car": "By car", "bike": "By bike", "walk": "On foot"}
_DOUBTS = {
    "swapped": "Its coordinates are swapped",
    "off_the_map": "It lies off the extract",
    "cut_off": "Its roads do not join the rest",
    "far": "No road is near",
}


def answer(summary: RoadsDocument) -> Iterator[str]:
    """How long trips take, and what that rests on."""
    regions = count(summary["regions"], "region")
    squares = f", squares of {summary['grid']:,g} metres," if summary["grid"] else ""
    yield f"{regions}{squares} on {summary['road_km']:,.0f} km of roads."
    trips = summary["trip_minutes"]
    if trips["median"] is not None:
        usual = count(trips["median"], "minute")
        yield f"{_HOW[summary['mode']]}, the median trip takes {usual}, and the longest {trips['longest']:,.1f}."
    yield f"A trip within a region takes about {count(summary['within_minutes'], 'minute')}."
    if doubted := len(summary["doubted"]):
        yield f"{count(doubted, 'region')} did not fit the map. The warnings say what was done."
    if any(row["doubt"] == "off_the_map" for row in summary["doubted"]):
        yield "These figures and the map leave out any that lie off the extract, and the table has a guess for them."
    changes = [f"{kmh:g} km/h on {road} roads" for road, kmh in summary["speeds"].items()]
    changes += [f"every speed times {summary['speed_factor']:g}"] * (summary["speed_factor"] != 1)
    if changes:
        yield f"That is with {listing(changes)}."
    yield "These are times on empty roads, with none for parking. `callout fit --map` learns real ones from a call log."
    yield f"Map data: {summary['credit']}."


def tables(summary: RoadsDocument) -> Iterator[Table]:
    """The regions that did not fit the map."""
    rows = [{**row, "doubt": _DOUBTS[row["doubt"]]} for row in summary["doubted"]]
    columns = {"region": ("Region", "text"), "doubt": ("Doubt", "text"), "metres": ("Metres to its road", "whole")}
    yield table_of("Regions in doubt", rows, columns)


class RoadsReport(Report[RoadsDocument]):
    """Travel times from a map."""

    heading = "Travel times from {file}"
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay)

    @override
    def assumptions(self) -> Iterable[str]:
        return self.summary["warnings"]

    @override
    def files(self, result: RoadTimes) -> dict[str, Content]:
        return dict(result.files)
