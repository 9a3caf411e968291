"""What the checks found in a draft: problems at their rows, unmatched names, and assumptions."""

from markupsafe import Markup

from dashboard.studies.markup import bullets, button, doing, muted, options, section, tag
from data.importers.places.geography import bundled_geography
from data.importers.report import Unmatched
from data.library.drafts import Draft
from data.library.excerpts import Excerpt, excerpts
from data.library.review import Review
from data.library.spreadsheets import IN_TABLES, LEFT_OUT
from data.messages import Message, joined, message, plural, shorten
from data.problems import Problem

MOST_SHOWN = 50
MOST_CHOICES = 1000  # of areas, beyond which only the closest names are offered


def problems(draft: Draft, found: Review) -> Markup | None:
    if not found.problems:
        return None
    title = plural("{count} problem to mend", "{count} problems to mend", len(found.problems))
    advice = message("Mend the file on your computer, and drop it here again. The others stay.")
    return section(
        title, muted(advice), _at_rows(draft, found.problems), class_="box failed", role="alert"
    )


def remarks(draft: Draft, found: Review) -> list[Markup]:
    report = found.report
    lines = {
        message("Used"): report.used,
        message("Assumed"): report.assumed,
        message("Left out"): report.left_out,
    }
    account = [(tag("h4", title), bullets(said)) for title, said in lines.items() if said]
    title = message("What was used, assumed and left out")
    parts = [tag("details", tag("summary", title), account, id="account")] if account else []
    if found.warnings:
        title = plural("{count} warning", "{count} warnings", len(found.warnings))
        rows = _at_rows(draft, found.warnings)
        parts.insert(0, tag("details", tag("summary", title), rows, id="warnings"))
    return parts


def _at_rows(draft: Draft, listed: list[Problem]) -> Markup:
    shown = listed[:MOST_SHOWN]
    rows = excerpts(draft, shown)
    entries = [_problem(problem, rows.get(problem)) for problem in shown]
    if more := len(listed) - len(shown):
        entries.append(tag("li", plural("And {count} more.", "And {count} more.", more)))
    return tag("ul", entries, class_="problems")


def _problem(problem: Problem, excerpt: Excerpt | None) -> Markup:
    place = problem.file
    if problem.row is not None:
        place = message("{file}, row {row}", file=problem.file, row=problem.row)
    words = [tag("b", place), tag("p", joined([problem.cause, problem.remedy]))]
    if excerpt is None:
        return tag("li", words)
    cells = [
        tag("td", tag("mark", cell) if at == excerpt.column else cell)
        for at, cell in enumerate(excerpt.cells)
    ]
    table = tag(
        "table",
        tag("tr", (tag("th", text) for text in (message("Row"), *excerpt.headings))),
        tag("tr", tag("th", excerpt.row), cells),
    )
    return tag("li", words, tag("div", table, class_="excerpt", tabindex=0))


def names(draft: Draft, found: Review) -> Markup | None:
    """Nothing is matched by a guess: the user picks, and can take it back."""
    misses = found.report.unmatched
    rows = [_unmatched(draft, found, miss) for miss in misses[:MOST_SHOWN]]
    known = {} if found.areas is None else found.areas["area_name"]
    for country, settled in draft.record.choices.aliases.items():
        for name, area in settled.items():
            text = (
                message("“{name}” is left out.", name=shorten(name))
                if area == LEFT_OUT
                else message("“{name}” is {area}.", name=shorten(name), area=known.get(area, area))
            )
            undo = doing("match", draft=draft.token, country=country, name=name, area="")
            rows.append(tag("li", tag("p", text), button(message("Undo"), "link", **undo)))
    if not rows:
        return None
    title = plural("{count} name to match", "{count} names to match", len(misses))
    return section(title if misses else message("Matched names"), tag("ul", rows, class_="rows"))


def _unmatched(draft: Draft, found: Review, miss: Unmatched) -> Markup:
    close = {
        s.values["id"]: s for s in miss.suggestions if isinstance(s, Message) and "id" in s.values
    }
    areas = bundled_geography()[0] if found.areas is None else found.areas
    if miss.country != IN_TABLES:
        areas = areas[(areas["country_id"] == miss.country) & (areas["area_level"] > 0)]
    areas = areas.iloc[: 0 if len(areas) > MOST_CHOICES else None].sort_values("area_name")
    every = {
        area: message("{name} (id {id})", name=name, id=area)
        for area, name in areas["area_name"].items()
    }
    name = shorten(miss.name)
    select = tag(
        "select",
        options({"": message("Choose the area…")}),
        bool(close) and tag("optgroup", options(close), label=message("Suggestions")),
        miss.country == IN_TABLES and options({LEFT_OUT: message("Leave its rows out")}),
        tag("optgroup", options(every), label=message("All areas")),
        name="area",
        aria_label=message("The area for “{name}”", name=name),
        **doing("match", draft=draft.token, country=miss.country, name=miss.name),
    )
    why = tag("small", joined([miss.country, miss.cause], " · "))
    return tag("li", tag("div", tag("p", name), why), select)
