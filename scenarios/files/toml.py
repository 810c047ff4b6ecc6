"""Settings from scenario.toml, from a workbook's settings sheet, and from `--set key=value`."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ..errors import Fault, InputError, refuse, suggest
from ..model.settings import FORMAT, Settings
from .table import Columns, Table

Model = TypeVar("Model", bound=BaseModel)
SHEET = Columns(("key", "value"), unused=("about",))
_TEXT_KEYS = ("name", "notes", "encoding")


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """The keys and values of the text of `file`."""
    try:
        return tomllib.loads(text.replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        remedy = 'Write key = value, with text and times in straight quotes ("07:30") and a decimal point.'
        raise refuse(file, f"it is not valid TOML: {error}", remedy) from None


def parse_value(key: str, text: str) -> Any:
    """A TOML value, where text and times may go without quotes, and a number may have a decimal comma."""
    if key in _TEXT_KEYS:
        return text
    if text.lower() in ("true", "false") or re.fullmatch(r"\d+,\d{1,2}", text):
        text = text.lower().replace(",", ".")
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def read_settings_sheet(table: Table) -> dict[str, Any]:
    """The same from a workbook's sheet of dotted keys."""
    seen: dict[str, int] = {}
    cells = [(record.new_id("key", seen), record.label("value"), record) for record in table]
    pairs = [(key, text) for key, text, record in cells if record.sound]
    return override({}, {key: parse_value(key, text) for key, text in pairs if key and text}, table.file)


def override(data: Mapping[str, Any], changes: Mapping[str, Any], source: str) -> dict[str, Any]:
    """A copy of raw settings with dotted keys set.

    A number in a key picks an item of a list, from 1, or adds the next. A part that holds a dot goes in quotes.
    """
    result = deepcopy(dict(data))
    for key, value in changes.items():
        holder: Any = result
        try:
            *path, last = _parts_of(key)
            for part in path:
                holder = holder[_index(part)] if isinstance(holder, list) else holder.setdefault(part, {})
            if isinstance(holder, list) and _index(last) == len(holder):
                holder.append(None)
            holder[_index(last) if isinstance(holder, list) else last] = deepcopy(value)
        except (ValueError, IndexError, TypeError, AttributeError):
            raise refuse(source, f"there is no setting {key!r}", "See docs/formats.md for the keys.") from None
    return result


def _parts_of(key: str) -> list[str]:
    parts = re.findall(r'"(?:\\.|[^"\\])*"(?=\.|$)|[^.]+', key)
    return [tomllib.loads(f"part = {part}")["part"] if re.fullmatch('".*"', part) else part for part in parts]


def _index(part: str) -> int:
    return int(part) - 1 if int(part) > 0 else 10**9


def raw_settings(settings: Settings) -> dict[str, Any]:
    """Settings as plain data, which `validate` takes back."""
    return settings.model_dump(by_alias=True, exclude_none=True)


def validate(data: Mapping[str, Any], file: str, text: str = "") -> Settings:
    """`text` is the file's own, to tell the row of a fault."""
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        raise refuse(file, f"it has format {version}, and this callout reads up to {FORMAT}", "Upgrade callout.")
    return validate_as(Settings, data, file, text)


def validate_as(model: type[Model], data: object, file: str, text: str) -> Model:
    """Plain data as a model, or an InputError with the row of each fault in `text`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(*dict.fromkeys(_fault(model, item, file, text) for item in error.errors())) from None


def _fault(model: type[BaseModel], item: Any, file: str, text: str) -> Fault:
    path = item["loc"]
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in path)
    word = next((part for part in reversed(path) if isinstance(part, str)), "")
    found = re.search(rf"^[^#\n]*\b{re.escape(word)}\b\"?\s*[=\]]", text, re.MULTILINE)
    row = text.count("\n", 0, found.start()) + 1 if found else None
    if item["type"] == "extra_forbidden":
        return Fault(file, f"{key!r} is not a setting", suggest(word, _keys_at(model, path[:-1])), row)
    if item["type"] == "missing":
        return Fault(file, f"{key!r} is missing", "Add it.")
    message = item["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    remedy = f"{message[0].upper()}{message[1:]}."
    if item["type"] == "value_error" and isinstance(item["input"], dict) and len(repr(item["input"])) > 60 and key:
        return Fault(file, f"the settings of {key} do not go together", remedy, row)
    if item["type"] == "list_type" and (field := _section_at(model, path[:-1]).model_fields.get(word)):
        remedy = f"{remedy} {field.description or ''}".strip()
    return Fault(file, f"{key} cannot be {item['input']!r:.60}", remedy, row)


def _keys_at(model: type[BaseModel], path: Iterable[str | int]) -> list[str]:
    return [field.alias or name for name, field in _section_at(model, path).model_fields.items()]


def _section_at(section: type[BaseModel], path: Iterable[str | int]) -> type[BaseModel]:
    for part in path:
        if part in section.model_fields:
            kind = section.model_fields[str(part)].annotation
            inner = [t for t in (kind, *get_args(kind)) if isinstance(t, type) and issubclass(t, BaseModel)]
            section = inner[0] if inner else section
    return section
