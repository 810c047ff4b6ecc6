"""Files that come from a browser or out of a zip file. Their names are never trusted."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path

from ...scenarios.errors import refuse
from ...scenarios.files.grid import WORKBOOKS
from ...scenarios.model import limits

_NOT_IN_A_NAME = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 60
_MARKS_OF_A_SERVICE = ("summary.json", "scenario.toml", "scenario.xlsx", "[Nn]urses.*")


def plain_name(name: str) -> str:
    """The last part of a path, as a name that any system takes for a file in the folder where it is put."""
    last = _NOT_IN_A_NAME.sub("_", re.split(r"[/\\]", name)[-1]).strip(". ")[-_LONGEST_NAME:]
    return f"file-{last}" if not last or last.startswith("-") or _DEVICES.fullmatch(last) else last


def source_among(folder: Path) -> Path:
    """What some uploaded files stand for: the one workbook or zip file, perhaps with its map, or else their folder."""
    files = [file for file in folder.iterdir() if file.suffix.lower() != ".geojson"]
    return files[0] if len(files) == 1 and files[0].suffix.lower() in (*WORKBOOKS, ".zip") else folder


def unpacked(path: Path, scratch: Path) -> Path:
    """The service or the results in a zip file, put into a scratch folder. Any other path is given back.

    Raises:
        InputError: It is damaged or too large, or holds no service.
    """
    if path.suffix.lower() != ".zip" or not path.is_file():
        return path
    home = scratch / plain_name(path.stem)
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            limits.at_most(len(members), limits.ZIPPED_FILES, "files", path)
            limits.at_most(sum(member.file_size for member in members), limits.UNPACKED_BYTES, "unpacked bytes", path)
            for member in members:
                target = home.joinpath(*map(plain_name, re.split(r"[/\\]", member.filename)))
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, NotImplementedError, OSError) as error:
        raise refuse(path, "it cannot be unpacked", "Unpack it yourself, and open the folder.") from error
    folders = {found.parent for mark in _MARKS_OF_A_SERVICE for found in home.rglob(mark)}
    if not folders:
        raise refuse(path, "it holds no service", "Zip the folder that has nurses.csv, or that of saved results.")
    return min(folders, key=lambda folder: (len(folder.parts), folder.name.startswith("frontier-"), folder))
