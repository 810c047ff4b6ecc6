"""Where `staff` may base a nurse, and the stations that a roster opens."""

from dataclasses import replace

from ....scenarios import Scenario
from ....scenarios.model.places import Site
from ...screens import Roster, stations_given_up


def bases_of(roster: Roster) -> set[int]:
    """The regions in which its duties start."""
    return {duty.base for nurse in roster for duty in nurse.duties}


class Bases:
    """Crews keep to today's stations and bases, and to so many new ones. A nurse may be based in any region.

    Attributes:
        may_move: Whether the model can judge a base at all. A gain on a map that is only guessed would be an artefact.
        most_opened: How many stations may be opened.
        usual: The regions that need no opening.
        sites: Where a station may be opened, by region.
        rents: What a day costs in each region that has a station or a site.
    """

    def __init__(self, scenario: Scenario, most_opened: int) -> None:
        self._scenario = scenario
        everywhere = range(len(scenario.regions))
        today = sorted({*scenario.station_regions, *bases_of(scenario.nurses)})
        self.may_move = "bases" not in scenario.settings.cannot_answer
        keeps_to_stations = scenario.crew_stations or not self.may_move
        self.usual = today if keeps_to_stations and today else list(everywhere)
        self.most_opened = most_opened if self.may_move else 0
        listed = scenario.sites or [Site(scenario.regions[region].id, region) for region in everywhere]
        dearest_first = sorted(listed, key=lambda site: -site.cost_per_day) if self.most_opened else []
        taken = set(self.usual)
        self.sites = {site.region: site for site in dearest_first if site.region not in taken}
        self.rents: dict[int, float] = {}
        for site in (*scenario.stations, *self.sites.values()):
            self.rents[site.region] = self.rents.get(site.region, 0.0) + site.cost_per_day

    def opened(self, roster: Roster) -> list[Site]:
        """The sites at which a roster has a base."""
        return [self.sites[region] for region in sorted(bases_of(roster)) if region in self.sites]

    def closed(self, roster: Roster) -> list[Site]:
        """The stations that a roster gives up."""
        return stations_given_up(self._scenario, roster)

    def scenario_with(self, roster: Roster) -> Scenario:
        """The service with this roster, and with the stations that it opens and keeps."""
        scenario = self._scenario.with_nurses(roster)
        opened = self.opened(roster)
        closed = self.closed(roster)
        if not (opened or closed):
            return scenario
        # With no table, the bases are the stations.
        old_bases = sorted(bases_of(roster) - self.sites.keys())
        stations = list(scenario.stations or [Site(scenario.regions[region].id, region) for region in old_bases])
        stations = [station for station in stations if station not in closed]
        for site in opened:
            name = site.id
            while any(station.id == name for station in stations):
                name = f"new {name}"
            stations.append(site._replace(id=name))
        regions = {site.region for site in opened}
        left = tuple(site for site in scenario.sites if site.region not in regions)
        return replace(scenario, stations=tuple(stations), sites=left)
