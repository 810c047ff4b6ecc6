"""Commands that go on from a study, with the same scenario and settings."""

import re
from itertools import pairwise, takewhile
from typing import NamedTuple

# A word of a command, with its quotes kept.
_WORD = r'"(?:\\"|[^"])*"|\S+'
_SHAPES_THE_SCENARIO = ("--set", "--standard")


def shell_word(word: str) -> str:
    """In double quotes if it needs any, as those mean the same to the shells of Windows and of Unix."""
    return word if re.fullmatch(r"[\w./:=+,@%-]+", word) else '"' + word.replace('"', '\\"') + '"'


class Origin(NamedTuple):
    """A scenario as a command names it, and the flags that changed it. All are ready for a shell."""

    source: str
    flags: tuple[str, ...] = ()

    def with_setting(self, key: str, value: object) -> "Origin":
        """The same with one more `--set`."""
        return self._replace(flags=(*self.flags, "--set", shell_word(f"{key}={_toml(value)}")))

    def command(self, verb: str, *more: str) -> str:
        """A command on this scenario. Of the flags, it keeps those that its verb takes."""
        pairs = zip(self.flags[::2], self.flags[1::2])
        flags = [word for pair in pairs if pair[0] == "--set" or verb == "compare" for word in pair]
        return " ".join(["callout", verb, self.source, *flags, *map(shell_word, more)])


def _toml(value: object) -> str:
    """A setting's value, with single quotes only, which pass through any shell's double ones."""
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(_toml, value))}]"
    return f"'{value}'" if isinstance(value, str) else str(value).lower().removesuffix(".0")


def origin_of(command: str, kind: str, world: int = 0) -> Origin:
    """That of a study's scenario number `world`, from 0. With no command, it is the copy among the saved results."""
    words = re.findall(_WORD, command)
    if kind not in words:
        return Origin(f"scenario-{world + 1}" if world else "scenario")
    words = words[words.index(kind) + 1 :]
    sources = list(takewhile(lambda word: not word.startswith("--"), words)) or ["attica"]
    flags = [word for pair in pairwise(words) if pair[0] in _SHAPES_THE_SCENARIO for word in pair]
    if world < len(sources):
        return Origin(sources[world], tuple(flags))
    what_if = [word for flag, value in pairwise(words) if flag == "--what-if" for word in ("--set", value)]
    return Origin(sources[0], (*flags, *what_if))
