"""The folder that travel times from a map go into: a new one, or a scenario's own."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from ..errors import Findings, InputError, refuse, some_of
from ..geography.shapes import ShapeError, is_an_outline, read_shapes
from ..model.places import Region
from ..model.settings import Settings
from ..options import option
from .drafts import Content, Drafts
from .grid import header_key
from .load import load_scenario, read_settings
from .places import read_places
from .source import MAP_NAME, WORKBOOK_NAME, Source

_OUR_PAGE = b"<p>Made by callout "


class RoadFolder:
    """A folder, with the `settings` of any scenario in it.

    Raises:
        InputError: A table of minutes would not be read there, or would be read wrongly.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.settings = Settings()
        self._parts: dict[str, list[Path]] = {}
        if path.is_file() or path.suffix.lower() == ".xlsx" or (path / WORKBOOK_NAME).is_file():
            remedy = "Name a folder. A workbook becomes one by `callout init DIR --from WORKBOOK`."
            raise refuse(path, "travel times cannot be written into a file or a workbook", remedy)
        if path.is_dir():
            files = Source(path, Findings())
            self._parts = {name: [p for p in own if isinstance(p, Path)] for name, own in files.parts.items()}
            self.settings = read_settings(files, {})
        if self.settings.travel.unit != "minutes":
            remedy = 'Delete the line unit = "seconds", and give any other travel table in minutes.'
            raise refuse(path / "scenario.toml", "it says that travel tables are in seconds", remedy)

    @property
    def regions_table(self) -> Path | None:
        """Its own, if it has one."""
        return next(iter(self._parts.get("regions", ())), None)

    def has(self, table: str) -> bool:
        """Whether it holds a table of this name."""
        return table in self._parts

    def require_room_for(self, regions: Sequence[Region]) -> None:
        """Refuse regions that leave out some which its other tables may name."""
        own: Sequence[Region] = ()
        with suppress(InputError):
            own = read_places(self.regions_table, self.settings.encoding).regions if self.regions_table else ()
        with suppress(InputError):
            own = load_scenario(self.path).regions
        new = {region.id for region in regions}
        if lacking := [region.id for region in own if region.id not in new]:
            problem = f"it has the region(s) {some_of(lacking)}, which the new tables would lack"
            remedy = f"Name a new folder. Or list all its regions, with their coordinates, in {option('regions')}."
            raise refuse(self.path, problem, remedy)

    def with_its_outlines(self, new_map: bytes) -> bytes:
        """A new map, with the outlines of regions that the folder's map has, unless the new one has its own."""
        document = json.loads(new_map)
        with suppress(OSError, ShapeError, KeyError):
            old_map = (self.path / MAP_NAME).read_bytes()
            if read_shapes(old_map).are_degrees() and not any(map(is_an_outline, document["features"])):
                document["features"] += filter(is_an_outline, json.loads(old_map)["features"])
        return json.dumps(document, separators=(",", ":")).encode() + b"\n"

    def write(self, files: Mapping[str, bytes]) -> Path | None:
        """Put these files in place, all or none. Gives the folder to which any that they displace were moved."""
        displaced = [old for name, content in files.items() for old in self._rivals(name, content)]
        aside = next(name for number in count(1) if not (self.path / (name := f"earlier-{number}")).exists())
        contents: dict[str, Content] = {f"{aside}/{old.name}": old.read_bytes() for old in displaced}
        with Drafts(self.path) as drafts:
            for name, content in {**contents, **files}.items():
                drafts.write(name, content)
            drafts.put_in_place(stale=[old.name for old in displaced if old.name not in files])
        return self.path / aside if displaced else None

    def _rivals(self, name: str, content: bytes) -> list[Path]:
        """The files that hold the same table or map, in whatever format, unless one is just this or a page of ours."""
        found = self._parts.get(header_key(name.split(".")[0]), []) if name.endswith(".csv") else [self.path / name]
        olds = {old: old.read_bytes() for old in found if old.is_file()}
        return [old for old, had in olds.items() if old.name != name or not (had == content or _OUR_PAGE in had)]
