"""What surrounds every figure: title, units and marks above; notes and source below."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from dashboard.exports.page import LEADING, Box, Page, text_width, wrap
from dashboard.presentation import names, phrases
from dashboard.presentation.marks import Mark, edit_cautions, edit_descriptions, marks_for
from dashboard.presentation.theme import MARK_COLOURS, MUTED
from engine.results.snapshot import Results


@dataclass(frozen=True)
class Paper:
    """Sizes in points."""

    width: float
    height: float
    margin: float
    title_size: float
    text_size: float
    note_size: float


SLIDE = Paper(960, 540, margin=30, title_size=24, text_size=13.5, note_size=9.5)
A4 = Paper(595.28, 841.89, margin=36, title_size=24, text_size=10.5, note_size=7.5)


@dataclass(frozen=True)
class Caption:
    title: str  # here and in the subtitle, a newline is the best place to break
    subtitle: str
    marks: Sequence[Mark]
    notes: Sequence[str]  # paragraphs


def make_caption(
    results: Results,
    area_ids: Sequence[str],
    last_year_shown: int,
    title: str,
    subtitle: str,
    notes: Iterable[str],
) -> Caption:
    """Adds what no figure may lack: its marks, the edits, what a group rests on, the source."""
    edits = " ".join(edit_descriptions(results, area_ids) + edit_cautions(results, area_ids))
    source = phrases.source(results.study.settings)
    if not results.group.is_default:
        countries = results.areas.loc[list(area_ids), "country_id"].unique()
        notes = [
            *notes,
            *results.group_basis(
                countries[0] if len(countries) == 1 and countries[0] else results.top_area
            ),
        ]
    paragraphs = [edits, " ".join(notes), source]
    marks = marks_for(results, area_ids, last_year_shown)
    return Caption(title, names.capitalised(subtitle), marks, paragraphs)


def framed_page(
    caption: Caption, least_height: float, paper: Paper = SLIDE, width: float | None = None
) -> tuple[Page, Box]:
    """A page with its caption in a column of that width, and the box that is left between.

    The page grows taller rather than leave the box less than `least_height`.
    """
    left = paper.margin
    width = width or paper.width - 2 * left
    title_size = paper.title_size
    if len(_heading_lines(caption.title, width, title_size, bold=True)) > 2:
        title_size *= 0.8
    title = _heading_lines(caption.title, width, title_size, bold=True)
    subtitle = _heading_lines(caption.subtitle, width, paper.text_size)
    notes = [line for note in caption.notes for line in wrap(note, width, paper.note_size)]

    start, gap = 0.8 * paper.margin, paper.text_size
    subtitle_top = start + len(title) * title_size * LEADING
    top = subtitle_top + len(subtitle) * paper.text_size * LEADING
    mark_size = 0.8 * paper.text_size
    badges = list(_badges(caption.marks, Box(left, top + gap / 2, width, 0), mark_size))
    top = (badges[-1][0].bottom if badges else top) + gap
    footer = len(notes) * paper.note_size * LEADING + 0.7 * paper.margin

    page = Page(paper.width, max(paper.height, top + least_height + gap + footer), caption.title)
    page.lines(left, start, title, title_size, bold=True)
    page.lines(left, subtitle_top, subtitle, paper.text_size, MUTED)
    for (box, lines), mark in zip(badges, caption.marks, strict=True):
        ink, background = MARK_COLOURS[mark.kind]
        page.rectangle(box, background)
        page.lines(box.left + mark_size / 2, box.top + mark_size / 4, lines, mark_size, ink, True)
    page.lines(left, page.height - footer, notes, paper.note_size, MUTED)
    return page, Box(left, top, width, page.height - footer - gap - top)


def _heading_lines(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """One line if that is enough; otherwise the text breaks at its newlines first."""
    if len(whole := wrap(text, width, size, bold)) == 1:
        return whole
    lines = []
    for part in text.split("\n"):
        # A narrower measure keeps a lone word off the last line.
        narrow, full = (wrap(part, share * width, size, bold) for share in (0.75, 1))
        lines += narrow if len(narrow) == len(full) else full
    return lines


def _badges(marks: Sequence[Mark], room: Box, size: float) -> Iterator[tuple[Box, list[str]]]:
    """A box and lines for each mark, side by side as far as they fit."""
    last = Box(room.left - size / 2, room.top, 0, 0)
    for mark in marks:
        lines = wrap(mark.text, room.width - size, size, bold=True)
        width = max(text_width(line, size, True) for line in lines) + size
        height = (len(lines) * LEADING + 0.5) * size
        if last.right + size / 2 + width <= room.right + 0.01:
            last = Box(last.right + size / 2, last.top, width, height)
        else:
            last = Box(room.left, last.bottom + size / 3, width, height)
        yield last, lines
