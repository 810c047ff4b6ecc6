"""`roads` against OSRM's times on the same extracts, with no scaling; and 1,000 regions, beside a bare Dijkstra."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra
from shared import CALLOUT, arguments, process, seconds

from callout.policies import perform
from callout.scenarios.geography.streets.extract import read_extract
from callout.scenarios.geography.streets.globe import EVERYWHERE
from callout.scenarios.geography.streets.modes import MODES
from callout.scenarios.geography.streets.network import Network
from callout.sim import RoadsRequest

options = arguments(__doc__, data=True, regions=1000)
folder = options.data / "osm"
for town in ("liechtenstein", "monaco"):
    for mode in MODES:
        ours = perform(RoadsRequest(folder / f"{town}.osm.pbf", folder / f"{town}-regions.csv", mode=mode)).minutes
        theirs = pd.read_csv(folder / f"{town}-osrm-{mode}.csv", index_col=0).to_numpy() / 60
        between = ~np.eye(len(theirs), dtype=bool)
        errors = abs(ours.to_numpy()[between] / theirs[between] - 1)
        print(f"{town}, {mode}: median {np.median(errors):.1%}, nine in ten within {np.quantile(errors, 0.9):.1%}")

path = folder / "liechtenstein.osm.pbf"
extract = read_extract(path, EVERYWHERE, lambda news: None)
homes = np.concatenate([way.points for way in extract.ways if extract.kinds[way.kind].get("highway") == "residential"])
with tempfile.TemporaryDirectory() as scratch:
    table = Path(scratch, "places.csv")
    places = np.random.default_rng(0).choice(homes, options.regions, replace=False)
    pd.DataFrame(places, columns=["longitude", "latitude"]).to_csv(table, index_label="region")
    for mode, rules in MODES.items():
        command = [*CALLOUT, "roads", path, "--regions", table, "--mode", mode, "--out", Path(scratch, mode)]
        took, megabytes, _ = process(command)
        turns = Network(extract, rules()).turns
        starts = np.linspace(0, turns.shape[0] - 1, options.regions).astype(int)
        bare = seconds(lambda turns=turns, starts=starts: dijkstra(turns, indices=starts), 1)
        print(f"{options.regions:,} regions, {mode}: {took:.1f} s, {megabytes:.0f} MB, {took / bare:.1f} x SciPy alone")
