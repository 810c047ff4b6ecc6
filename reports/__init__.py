"""What people read: sentences, tables, figures, the HTML report and the workbook."""

from .next_steps import next_steps
from .saving import figures, load_summary, redraw, save
from .words import answer

__all__ = ["answer", "figures", "load_summary", "next_steps", "redraw", "save"]
