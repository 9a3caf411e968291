"""The Studies page: each study with its years, sources and progress, and the examples on offer."""

import flask
from markupsafe import Markup

from dashboard.page.payloads import progress_text
from dashboard.studies.examples import OFFERED, Examples
from dashboard.studies.frame import page
from dashboard.studies.markup import address, button, doing, heading, link, muted, section, tag
from dashboard.studies.shelf import SERVED, Shelf
from data.importers.examples import example_plan
from data.library.summaries import Summary, summary_of
from data.messages import message


def list_page(shelf: Shelf, examples: Examples | None, awaited: str) -> flask.Response:
    """Without `examples` nothing can be changed. The `awaited` one opens when it is ready."""
    title, may_change = message("Studies"), examples is not None
    ids = [*(shelf.library.ids() if shelf.library else []), SERVED]
    add = link(message("Add a study"), address("studies-add"), "button primary")
    content = [
        heading(title, may_change and add),
        tag("ul", (_study(shelf, study_id, may_change) for study_id in ids), class_="cards"),
    ]
    busy = any(not study.progress.finished for study in filter(None, map(shelf.if_open, ids)))
    if examples is None:
        off = message(
            "Studies cannot be added or changed on this server. Whoever runs it can allow that by "
            "starting it with --uploads."
        )
        return page(title, content, muted(off), data_poll=busy)
    cards = [_example(examples, name) for name in OFFERED if not examples.made(name)]
    if cards:
        offer = section(message("Real data, ready to download"), tag("ul", cards, class_="cards"))
        top, own = content
        content = (
            [top, offer, section(message("Your studies"), own)] if awaited else [top, own, offer]
        )
    busy |= any(job.running for job in list(examples.jobs.values()))
    made = examples.made(awaited)
    return page(title, content, data_poll=busy, data_go=address(study=made) if made else None)


def described(shelf: Shelf, study_id: str) -> Summary:
    if study := shelf.if_open(study_id):
        given = study.results.study.settings
        return Summary(
            given.title, given.source, given.first_year, given.last_year, given.simulated
        )
    return summary_of(shelf.folder(study_id))


def facts(summary: Summary) -> list[Markup]:
    years = (
        message("Estimates for {first}-{last}", first=summary.first_year, last=summary.last_year)
        if summary.last_year
        else message("Estimates from {first}", first=summary.first_year)
    )
    simulated = summary.simulated and tag("span", message("Simulated"), class_="tag tag-simulated")
    return [tag("p", years, simulated), muted(summary.source)]


def _study(shelf: Shelf, study_id: str, may_change: bool) -> Markup:
    summary = described(shelf, study_id)
    actions = [link(message("Open the map"), address(study=study_id))]
    if study_id != SERVED:
        text = message("Manage") if may_change else message("Details")
        actions.append(link(text, address("studies-manage", id=study_id)))
    title = tag("h3", link(summary.title, address(study=study_id), ""))
    about = tag("div", title, facts(summary), _state(shelf, study_id, may_change))
    return tag("li", about, tag("div", actions, class_="buttons"), class_="card")


def _state(shelf: Shelf, study_id: str, may_change: bool) -> Markup:
    def control(text: str, action: str) -> Markup | bool:
        key = f"{action}-{study_id}"
        return may_change and button(text, "link", id=key, **doing(action, id=study_id))

    ready = tag("p", message("Ready"), class_="state ready")
    if (study := shelf.if_open(study_id)) is None:
        if shelf.library and shelf.library.was_fitted(study_id):
            return ready
        return tag("p", message("Its fit goes on when you open it."), class_="state")
    progress = study.progress
    bar = tag("progress", value=progress.done, max=progress.total or 1, aria_label=message("Fit"))
    if not progress.finished:
        waiting = message("Waiting for another study's fit. Open this one to put it first.")
        text = waiting if study.waiting else progress_text(progress)
        cancel = control(message("Cancel the fit"), "cancel")
        return tag("p", bar, tag("span", text), cancel, class_="state")
    resume = progress.countries_done < progress.countries_total
    again = resume and control(message("Resume the fit"), "resume")
    if progress.cancelled:
        return tag("p", bar, message("The fit was cancelled."), again, class_="state")
    return tag("p", progress.error, again, class_="state failed") if progress.error else ready


def _example(examples: Examples, name: str) -> Markup:
    plan, job = example_plan(name), examples.jobs.get(name)
    state = tag("p", plan.summary, class_="state")
    action = button(message("Download and open"), **doing("example", name=name))
    if job and job.running:
        done = job.progress.done if job.progress else 0
        arriving = done < plan.total
        text = (
            message(
                "Downloading: {done:,.1f} of {total:,.1f} MB",
                done=done / 1e6,
                total=plan.total / 1e6,
            )
            if arriving
            else message("Making the study from its files. The map opens when that is done.")
        )
        bar = tag("progress", value=done if arriving else None, max=plan.total, aria_label=text)
        state = tag("p", bar, text, class_="state")
        action = button(message("Cancel"), id=f"stop-{name}", **doing("cancel-example", name=name))
    failure = job and job.failure and tag("p", job.failure, class_="state failed", role="alert")
    about = tag("div", tag("h3", plan.title), muted(plan.credit), state, failure)
    return tag("li", about, tag("div", action, class_="buttons"), class_="card")
