"""Things that each have a folder, with a record in it."""

import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import ClassVar, Generic, Literal, Self, TypeVar, cast

from pydantic import BaseModel, Field, ValidationError

from ...scenarios.files.writing import write_file

_RECORD = "about.json"
_ID = re.compile(r"[0-9a-f]{8}")


class Record(BaseModel):
    """What is known of a thing, and when it was `made`."""

    format: Literal[1] = 1
    made: float = Field(default_factory=time.time)


About = TypeVar("About", bound=Record)


class Kept(Generic[About]):
    """A thing in its `folder`. Its record is read anew each time, so that several pages can work on it."""

    record: ClassVar[type[Record]]

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.id = folder.name

    @property
    def about(self) -> About:
        """Its record."""
        return cast(About, self.record.model_validate_json((self.folder / _RECORD).read_bytes()))

    @property
    def made_on(self) -> str:
        """When it was made, in words."""
        return f"{datetime.fromtimestamp(self.about.made):%d %b %Y, %H:%M}"

    @property
    def exists(self) -> bool:
        """Whether it has not been deleted."""
        return (self.folder / _RECORD).is_file()

    def write(self, about: About) -> None:
        """Replace its record, whole or not at all."""
        write_file(self.folder / _RECORD, about.model_dump_json(indent=1))

    def update(self, **fields: object) -> None:
        """Change some fields of its record."""
        self.write(self.about.model_copy(update=fields))

    def remove(self) -> None:
        """Delete it for good."""
        (self.folder / _RECORD).unlink(missing_ok=True)
        shutil.rmtree(self.folder, ignore_errors=True)

    @classmethod
    @contextmanager
    def making(cls, shelf: Path) -> Iterator[Self]:
        """A new one, which is found once its record is written. If the block fails, nothing is left of it."""
        new = cls(shelf / secrets.token_hex(4))
        new.folder.mkdir(parents=True)
        try:
            yield new
        except BaseException:
            new.remove()
            raise

    @classmethod
    def find(cls, shelf: Path, name: str) -> Self | None:
        """The one with this id, which may come from an address."""
        with suppress(OSError, ValidationError):
            if _ID.fullmatch(name) and cls(shelf / name).about:
                return cls(shelf / name)
        return None

    @classmethod
    def all_on(cls, shelf: Path) -> list[Self]:
        """Oldest first."""
        found = filter(None, (cls.find(shelf, folder.name) for folder in shelf.glob("*")))
        return sorted(found, key=lambda kept: kept.about.made)
