"""From where a log's units set out. On a map, the length of a trip tells that."""

from typing import NamedTuple

import numpy as np

from ..geography.roads import Floats
from . import fleet
from .calls import CallLog, Ints, labels_of
from .pools import Pools
from .road_trips import bases_by_road, stations_by_road
from .streets import OnTheMap
from .trips import cut_down


class Origins(NamedTuple):
    """Regions of a `map` that has lost its unused sites.

    Attributes:
        map: That map.
        stations: For each region with calls, the one from which it is served.
        bases: For each unit, if the log names any.
        of_entries: For each entry of the log.
    """

    map: OnTheMap
    stations: Ints
    bases: Ints | None
    of_entries: Ints


def origins_on(on_map: OnTheMap, log: CallLog, pools: Pools, trips: Floats, homes: Ints | None) -> Origins:
    """Each pool of units has its own pace. A unit with few `trips` goes to the station of its region in `homes`."""
    regions, places = labels_of(log, "region")
    sites = np.flatnonzero(on_map.may_be_base)
    by_road = on_map.minutes[sites, : len(regions)]
    minutes = cut_down(trips)
    if on_map.knows_stations:
        stations = sites[by_road.argmin(axis=0)]
    else:
        stations = sites[stations_by_road(by_road, places, minutes, fleet.units_at_the_peaks(log))]
    bases = None if homes is None else stations[homes]
    of_entries = stations[places]
    if bases is not None and fleet.shows_duties(log.unit_jobs()):
        units = log.labels["unit"].codes
        for pool in range(len(pools.members)):
            found = bases_by_road(by_road, units, places, np.where(pools.codes == pool, minutes, np.nan))
            bases[list(found)] = sites[list(found.values())]
        of_entries = bases[units]
        # Only a pool whose duties do not show is placed by `stations`, and it then shares the others' bases.
        stations = np.unique(bases)[on_map.minutes[np.unique(bases), : len(regions)].argmin(axis=0)]
    on_map, numbers = on_map.with_sites(stations if bases is None else np.union1d(stations, bases))
    return Origins(on_map, numbers[stations], None if bases is None else numbers[bases], numbers[of_entries])
