"""A place to drop files."""

from collections.abc import Awaitable, Callable

from nicegui import events, ui

from .controls import Problem


def drop_zone(
    label: str,
    most_bytes: int,
    take: Callable[[events.MultiUploadEventArguments], Awaitable[None]],
    problem: Callable[[], Problem],
    multiple: bool = False,
) -> None:
    """`take` is given the files once they are all here. The `problem` says so if they are too large, or fail."""

    async def arrived(event: events.MultiUploadEventArguments) -> None:
        await take(event)
        zone.reset()

    def refused() -> None:
        problem().show([f"That could not be taken in. A file may have up to {most_bytes / 1e6:,.0f} MB."])
        zone.reset()

    zone = ui.upload(
        label=label,
        multiple=multiple,
        max_file_size=most_bytes,
        auto_upload=True,
        on_multi_upload=arrived,
        on_rejected=refused,
    )
    zone.props("hide-upload-btn color=blue-grey-1 text-color=dark").on("failed", refused, args=[])
