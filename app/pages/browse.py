"""A dialog that walks this computer's folders. A browser will not tell a page where a folder lies."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from ...scenarios.files.grid import WORKBOOKS
from .controls import Problem, box, button, note, text

_MOST_ENTRIES = 300


class FolderDialog(ui.dialog):
    """Calls `chosen` with the path of a folder, a workbook or a zip file."""

    def __init__(self, chosen: Callable[[str], Awaitable[None]]) -> None:
        super().__init__()
        self._chosen = chosen
        with self:
            self._card = ui.card().style("width: 34rem")

    def begin(self) -> None:
        """Open it, at the folder in which the server was started."""
        self._show(Path.cwd())
        self.open()

    def _show(self, folder: Path) -> None:
        self._card.clear()
        with self._card:
            text(str(folder), "h2")
            with box("folders"), Problem().catching():
                self._entry("Up", "arrow_upward", folder.parent)
                paths = sorted(filter(_can_be_opened, folder.iterdir()), key=lambda path: path.name.casefold())
                for path in paths[:_MOST_ENTRIES]:
                    self._entry(path.name, "folder" if path.is_dir() else "description", path)
                if len(paths) > _MOST_ENTRIES:
                    note(f"These are the first {_MOST_ENTRIES}. Type the path of any other.")
            with box("form"):
                button("Open this folder", partial(self._choose, folder), is_main=True).props("autofocus")
                button("Cancel", self.close)

    def _entry(self, name: str, icon: str, path: Path) -> None:
        action = partial(self._show if path.is_dir() else self._choose, path)
        ui.button(name, icon=icon, on_click=action).props("flat dense no-caps align=left")

    async def _choose(self, path: Path) -> None:
        self.close()
        await self._chosen(str(path))


def _can_be_opened(path: Path) -> bool:
    return not path.name.startswith(".") and (path.is_dir() or path.suffix.lower() in (*WORKBOOKS, ".zip"))
