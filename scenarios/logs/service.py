"""The service behind a log: its map, its times and its fleet, with a list of what was measured and what assumed."""

import re
from collections import Counter
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..files.travel import network_from_coordinates
from ..geography.plane import plane_points
from ..geography.roads import Floats
from ..geography.streets.extract import CREDIT
from ..labels import label_key
from ..model import limits
from ..model.jobs import Service
from ..model.nurses import Nurse
from ..model.places import Region, Site
from ..model.responses import OR, Response
from ..model.settings import Settings
from ..scenario import Scenario
from . import fleet
from .blind_spots import MapFit, blind_spots
from .calls import CallLog, Ints, labels_of
from .coordinates import trip_start
from .handling import handling_of
from .origins import origins_on
from .places import HOSPITAL, Flags, lacks_a_place, regions_of, with_clusters
from .pools import LEFT_OUT, Pools, pools_of
from .responses import responses_of
from .road_trips import Pace
from .roads import Trips, Vehicle, recorded_trips, roads_of
from .roster import RosterFit
from .scenario import is_transported, lacks_ends_of_transports, minutes_on_scene
from .streets import OnTheMap, Streets
from .summary import FitSummary
from .trips import ENOUGH_CALLS, SPEED_KMH, Spread, by_priority, means_by, moments_of

_USUAL_HANDOVER = 20.0
# A map gives the trips, so a region needs few calls of its own.
_FINER_ON_A_MAP = 3
# A unit that has had no job for this long is taken to have set out from its base.
_MINUTES_TO_GET_HOME = 30.0


class FittedService(NamedTuple):
    """A scenario with no calls yet, the `log` in its regions, and any `warnings` about its map."""

    scenario: Scenario
    log: CallLog
    measured: list[str]
    assumed: list[str]
    warnings: Sequence[str] = ()


def service_of(log: CallLog, summary: FitSummary, streets: Streets | None = None) -> FittedService:
    """All that a log can say of its service. What it cannot is a stated assumption."""
    return _Builder(log, summary, streets).build("region" in log.labels)


class _Builder:
    """Where the model `has_responses`, trips and fleet come from `each` unit sent, and else from the first there."""

    def __init__(self, log: CallLog, summary: FitSummary, streets: Streets | None) -> None:
        placeless = lacks_a_place(log)
        self.placeless_calls = int(placeless.sum())
        are_clusters = "region" not in log.labels
        self.log = log = with_clusters(log, _FINER_ON_A_MAP if streets else 1)
        self.summary = summary
        self.regions = regions_of(log)
        self.map = streets.place(log, self.regions, are_clusters) if streets else None
        self.pace: Pace | None = None
        self.stations: Ints | None = None
        pools = pools_of(log)
        self.has_responses = pools is not None
        self.pools = pools or Pools.of_one_type(len(log.dates))
        self.each = log.by_unit() if pools else log
        self.lacks_a_place = placeless[log.call_of_unit] if pools else placeless
        self.places = labels_of(self.each, "region").codes
        self.jobs = self.each.unit_jobs()
        self.bases = fleet.bases_of(self.each, self.jobs) if self.jobs else None
        self.origins = None if self.bases is None else self.bases[self.each.labels["unit"].codes]
        self.vehicles = [Vehicle()] * len(self.pools.members)
        classes = labels_of(log, "priority").names if "priority" in log.labels else []
        self.priorities: dict[str, dict[str, Any]] = {name: {} for name in classes}
        self.with_transport = self.each.has("arrived", "left_scene", "at_hospital")
        self.settings: dict[str, Any] = {"name": Path(log.file).stem, "overtime_minutes": 60.0}
        self.measured = ["calls by hour and region"]
        self.assumed = list[str]()

    def build(self, has_regions: bool) -> FittedService:
        self._say_what_places_rest_on(has_regions)
        services = self._services()
        tables = self._travel()
        nurses = self._roster(services)
        responses = self._responses(services, nurses) if self.has_responses else ()
        hospitals: tuple[Site, ...] = ()
        if self.log.has("arrived"):
            self._stages()
        if not responses:
            self._say_what_one_unit_leaves_out()
        if self.with_transport:
            self._transport()
            tables = self._with_hospital(tables)
            hospitals = (Site("hospital", len(self.regions) - 1),)
        notes = f"From the log {Path(self.log.file).name}. Measured: {'; '.join(self.measured)}. "
        notes += f"Assumed: {'; '.join(self.assumed)}." + f" Roads: {CREDIT}." * bool(self.map)
        on_a_map = self._map_fit(self.map) if self.map else None
        cannot = blind_spots(self.each, self.origins, len(nurses), self.with_transport, on_a_map)
        self.settings["cannot_answer"] = cannot
        scenario = Scenario(
            settings=Settings.model_validate(self.settings | {"notes": notes, "priorities": self.priorities}),
            regions=tuple(self.regions),
            travel=tables[""].round(2),
            services=services,
            nurses=tuple(nurses[: limits.NURSES]),
            mode_travel={mode: table.round(2) for mode, table in tables.items() if mode},
            hospitals=hospitals,
            stations=self._listed_stations(),
            responses=responses,
            backdrop=self.map.backdrop() if self.map else b"",
        )
        return FittedService(scenario, self.log, self.measured, self.assumed, self.map.warnings if self.map else ())

    def _map_fit(self, on_map: OnTheMap) -> MapFit:
        return MapFit(self.pace, on_map.knows_stations, float((~on_map.is_joined[self.places]).mean()))

    def _listed_stations(self) -> tuple[Site, ...]:
        """The user's own, of which some may have no unit today."""
        numbers = np.flatnonzero(self.map.may_be_base).tolist() if self.map and self.map.knows_stations else []
        return tuple(Site(self.regions[number].id, number) for number in numbers)

    def _say_what_places_rest_on(self, has_regions: bool) -> None:
        if not has_regions and "region" in self.log.labels:
            self.measured.append(f"{len(self.regions)} regions, as clusters of the calls' coordinates")
        elif not has_regions:
            self.assumed.append("one region, as the log has no places")
        if self.placeless_calls:
            self.assumed.append(f"that the {self.placeless_calls:,} calls with no place fall as the others do")
        if self.summary.get("coordinates") == {"unit": "metres", "known_from": "nothing"}:
            self.assumed.append("that the coordinates are in metres")

    def _say_what_one_unit_leaves_out(self) -> None:
        if further := len(self.log.call_of_unit) - len(self.log.dates):
            self.assumed.append(f"one unit a call, so the work of the log's {further:,} further units is left out")
        if "unit_type" in self.log.labels and len(labels_of(self.log.by_unit(), "unit_type").names) > 1:
            self.assumed.append("that the log's types of unit are all alike")

    def _services(self) -> tuple[Service, ...]:
        kinds = labels_of(self.each, "type")
        minutes = minutes_on_scene(self.each, self.with_transport)
        overall = moments_of(minutes)
        if overall:
            self.measured.append("time on scene by type, with its spread")
        else:
            self.assumed.append("30 minutes a job, which is a placeholder")
        services: dict[str, Service] = {}
        taken = {"all"}
        for code, name in enumerate(kinds.names):
            key = re.sub(r"[\s,;]+", "_", name)
            own = self._without_the_pools_part(np.where(kinds.codes == code, minutes, np.nan))
            while label_key(key) in taken:
                key += "_2"
            taken.add(label_key(key))
            spread = moments_of(own) if np.isfinite(own).sum() >= ENOUGH_CALLS / 4 else overall
            services[key] = Service(key, name, *(spread or (30.0, None)))
        return tuple(services.values())

    def _without_the_pools_part(self, minutes: Floats) -> Floats:
        """The minutes with each pool's scaled to the mean of all, as its rows of responses have their own."""
        scaled = minutes.copy()
        overall = moments_of(minutes)
        for pool in range(len(self.pools.members)) if len(self.pools.members) > 1 else ():
            if overall and (own := moments_of(minutes[self.pools.codes == pool])) and own.mean:
                scaled[self.pools.codes == pool] *= overall.mean / own.mean
        return scaled

    def _travel(self) -> dict[str, Floats]:
        from_base = self._sets_out_from_base()
        minutes = recorded_trips(self.each, self.pools, self._turnout(from_base))
        minutes[self.lacks_a_place | (self.pools.codes == LEFT_OUT) | self._hides_a_wait()] = np.nan
        if self.map:
            minutes[~self.map.is_joined[self.places]] = np.nan
            self._settle_the_map(self.map, np.where(from_base, minutes, np.nan))
            if self.origins is not None:
                minutes[~self.map.is_joined[self.origins]] = np.nan
        if np.isnan(minutes).all():
            return {"": self._placeholder_travel()}
        by_road = self.map.minutes if self.map else None
        roads = roads_of(self.each, self.pools, Trips(minutes, self.origins, from_base), self.regions, by_road)
        self.pace = roads.on_the_map
        self.vehicles = roads.vehicles
        self.settings["uncertainty"] = {"travel_cv": roads.cv}
        for name, pace in roads.paces.items():
            self.priorities[name]["travel_factor"] = round(pace, 3)
        by_type = ", for each type" * (len(self.pools.members) > 1)
        if self.map and self.pace:
            start = f", plus {self.pace.start:.1f} minutes" * (self.pace.start >= 0.05)
            words = f"{self.pace.factor:.2f} times their usual time on the roads of {self.map.file}{start}"
            self.measured.append(f"how long trips take{by_type}, which is {words}")
            if self.jobs and self.map.knows_stations:
                self.assumed.append("that each unit is at the listed station which best explains its trips")
            elif not self.map.knows_stations:
                whose = "each unit's base is" if self.jobs else "the stations are"
                self.assumed.append(f"that {whose} where the trips best follow the roads from")
        elif self.origins is None:
            self.measured.append(f"trips to each region{by_type}")
            self.assumed.append("that a trip takes as long from anywhere")
        else:
            self.measured.append(f"trips from the units' bases to each region{by_type}")
            self.assumed.append(
                "that a unit's base is the region that it serves most and soonest, and trips that were never made"
            )
        return roads.tables

    def _settle_the_map(self, on_map: OnTheMap, from_base: Floats) -> None:
        if np.isnan(from_base).all():
            self.map, _ = on_map.with_sites(np.zeros(0, np.int64))
        else:
            found = origins_on(on_map, self.each, self.pools, from_base, self.bases)
            self.map, self.stations, self.bases, self.origins = found
        self.regions = list(self.map.regions)

    def _hides_a_wait(self) -> Flags:
        """With no time of the order, the trip counts from the call. These entries' units were still busy then."""
        hides = np.zeros(len(self.places), bool)
        if trip_start(self.each) == "call" and self.each.has("arrived"):
            if self.jobs and self.each.has("cleared"):
                hides = fleet.entries_of(self.each, self.jobs, fleet.waits_before(self.jobs) < 0)
            else:
                self.assumed.append("that no call waited for a unit, as its trip is the whole response")
        return hides if not hides.all() else ~hides

    def _turnout(self, from_base: Flags) -> float:
        """That of the quickest pool."""
        minutes = np.where(from_base, self.each.between("dispatched", "departed"), np.nan)
        by_pool = [moments_of(minutes[self.pools.codes == pool]) for pool in range(len(self.pools.members))]
        if not (self.log.has("arrived") and any(by_pool)):
            return 0.0
        turnout = min(own.mean for own in by_pool if own)
        self.settings["turnout_minutes"] = turnout
        self.measured.append("turnout")
        return turnout

    def _sets_out_from_base(self) -> Flags:
        """The entries whose unit had been idle for a while. In a pool whose units seldom are, all."""
        if self.jobs is None:
            return np.ones(len(self.places), bool)
        rested = fleet.entries_of(self.each, self.jobs, fleet.waits_before(self.jobs) > _MINUTES_TO_GET_HOME)
        rested &= np.isfinite(self.each.between("call", "arrived"))
        for pool in np.unique(self.pools.codes):
            if rested[own := self.pools.codes == pool].mean() <= 0.5:
                rested[own] = True
        return rested

    def _placeholder_travel(self) -> Floats:
        if self.map:
            self.assumed.append(f"trips at the usual speeds on the roads of {self.map.file}, with no time to park")
            return self.map.minutes
        if plane_points(self.regions) is None:
            self.assumed.append("15 minutes between regions and 10 within one, which are placeholders")
            return np.asarray(15 - 5 * np.eye(len(self.regions)))
        self.assumed.append(f"trips of 5 minutes plus the straight line at {SPEED_KMH:g} km/h, which are placeholders")
        return 5 + np.nan_to_num(network_from_coordinates("", self.regions, SPEED_KMH).minutes)

    def _stages(self) -> None:
        response = self.log.between("call", "arrived")
        self.settings |= {"idle": "base", "late_limit_minutes": 720.0, "overtime_minutes": 240.0, "continuous": True}
        self._handling()
        self.settings["emergencies"] = {"target_minutes": _met_by_nine_in_ten(response)}
        for name, own in by_priority(self.log, response).items():
            self.priorities[name]["target_minutes"] = _met_by_nine_in_ten(own)
        self.assumed += [
            "targets that nine in ten recorded calls met",
            "that units drive back to base and take no breaks",
        ]
        if (unreached := float(np.isnan(response).mean())) > 0.02:
            fare = "are reached as the others are" if self.has_responses else "take as long as the others"
            self.assumed.append(f"that the {unreached:.0%} of calls with no recorded arrival {fare}")

    def _handling(self) -> None:
        if not (handling := handling_of(self.log)):
            return
        self.settings |= {"dispatch_minutes": handling.usual.mean, "dispatch_cv": handling.usual.cv}
        for name, minutes in handling.by_priority.items():
            self.priorities[name]["dispatch_minutes"] = minutes
        if self.jobs and self.log.has("dispatched", "cleared"):
            self.measured.append("call handling, from the calls whose unit was free")
        else:
            self.measured.append("call handling, which includes any wait for a unit that the log had")

    def _responses(self, services: tuple[Service, ...], nurses: list[Nurse]) -> tuple[Response, ...]:
        """A type that proves to have no unit in the roster is not asked for."""
        held = Counter(nurse.unit_type for nurse in nurses[: limits.NURSES])
        names = self.pools.types.names
        members = [[code for code in own if held[names[code]]] for own in self.pools.members]
        members = [sorted(own, key=lambda code: list(held).index(names[code])) for own in members]
        counts = [sum(held[names[code]] for code in own) for own in members]
        ids = [service.id for service in services]
        rows = responses_of(self.log, self.pools._replace(members=members), ids, counts, self.with_transport)
        limits.at_most(len(rows), limits.RESPONSES, "rows of responses", self.log.file)
        self.measured.append("the units that each kind of call gets, and the minutes of each")
        self.assumed.append("that a call asks for all its units at once, and for the same ones at any hour and place")
        self.assumed += [f"that {name} goes, whichever is nearer" for name in self.pools.names if OR in name]
        if rare := self.pools.left_out:
            self.assumed.append(f"that the few jobs of {', '.join(rare)} can be left out")
        return rows

    def _transport(self) -> None:
        log = self.each
        taken = is_transported(log).astype(float)
        measured = None if lacks_ends_of_transports(log) else moments_of(log.between("at_hospital", "cleared"))
        handover = measured or Spread(_USUAL_HANDOVER, 0.0)
        self.settings["transport"] = {"handover_minutes": handover.mean, "handover_cv": handover.cv}
        # The rows of a responses table have their own shares.
        if not self.has_responses:
            self.settings["transport"]["share"] = round(float(taken.mean()), 3)
            for name, own in by_priority(log, taken).items():
                self.priorities[name]["transport_share"] = round(float(own.mean()), 3)
        if measured:
            self.measured.append("the share of patients taken to hospital, the trip there, and the handover")
        else:
            self.measured.append("the share of patients taken to hospital, and the trip there")
            self.assumed.append(f"a handover of {_USUAL_HANDOVER:g} minutes, which is a placeholder")

    def _with_hospital(self, tables: dict[str, Floats]) -> dict[str, Floats]:
        self.assumed.append("one hospital, from which a region is as far as from any other")
        trips = self.each.between("left_scene", "at_hospital")
        usual = np.nanmean(trips) if np.isfinite(trips).any() else 0.0
        there = means_by(self.places, trips, np.full(len(self.regions), usual))
        middle = np.array([region[2:] for region in self.regions], float).mean(axis=0).tolist()
        self.regions.append(Region(HOSPITAL, "Hospital", *(None if np.isnan(value) else value for value in middle)))
        return {
            mode: np.block([[table, there[:, None]], [table.mean(axis=0), table.diagonal().mean()]])
            for mode, table in tables.items()
        }

    def _roster(self, services: tuple[Service, ...]) -> list[Nurse]:
        roster = RosterFit(self.log, self.pools if self.has_responses else None, self.bases, self.stations)
        nurses = roster.nurses(services, self.vehicles, self.summary)
        self.measured += roster.measured
        self.assumed += roster.assumed
        return nurses


def _met_by_nine_in_ten(responses: Floats) -> float:
    return float(max(1, ceil(np.nanquantile(responses, 0.9))))
