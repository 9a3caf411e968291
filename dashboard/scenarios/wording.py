"""What is said of a scenario or an allocation: on the page, in the brief and by the commands."""

from dashboard.presentation import formats, names
from dashboard.presentation.marks import scenario_assumptions
from data.messages import Message, message, plural
from engine.indicators.effects import EFFECTS
from engine.results.rules import Lose, loses_patients, rules_of
from engine.results.snapshot import Results
from engine.scenarios.allocation import BEST, Allocation, Estimate
from engine.scenarios.yardstick import interruption_ratio

PEOPLE = EFFECTS["deaths_added"]


def years(results: Results, last: int | None = None) -> str:
    settings = results.study.settings
    first, last = settings.last_year + 1, last or settings.project_to
    return f"{first}–{last}" if last > first else str(first)


def added(results: Results, area_id: str, goal: str) -> Estimate:
    """The infections or deaths that the scenario adds over all projected years."""
    return Estimate(*results.estimates(f"{goal}_added", [area_id]).to_numpy()[0, -1].tolist())


def size(estimate: Estimate) -> Estimate:
    """Of a change in whichever direction."""
    mean, lower, upper = estimate
    return estimate if mean >= 0 else Estimate(-mean, -upper, -lower)


def number(estimate: Estimate) -> str:
    return formats.format_estimate(PEOPLE, *estimate)


def headline(results: Results, area_id: str) -> Message:
    name = results.areas.at[area_id, "area_name"]
    if not results.in_scenario(area_id):
        return message("This scenario changes nothing in {area}.", area=name)
    infections, deaths = (added(results, area_id, goal) for goal in ("infections", "deaths"))
    values = {
        "area": name,
        "infections": number(size(infections)),
        "deaths": number(size(deaths)),
        "people": results.group.people,
        "years": years(results),
    }
    return {
        (True, True): message(
            "In {years}, {area} would have {infections} more infections and {deaths} more deaths "
            "among {people}.",
            **values,
        ),
        (False, False): message(
            "In {years}, {area} would have {infections} fewer infections and {deaths} fewer deaths "
            "among {people}.",
            **values,
        ),
        (False, True): message(
            "In {years}, {area} would have {infections} fewer infections and {deaths} more deaths "
            "among {people}.",
            **values,
        ),
        (True, False): message(
            "In {years}, {area} would have {infections} more infections and {deaths} fewer deaths "
            "among {people}.",
            **values,
        ),
    }[infections.mean >= 0, deaths.mean >= 0]


def cautions(results: Results, area_id: str) -> list[Message]:
    """Where the scenario's numbers are not what was asked for, or not to be taken as they stand."""
    if not results.outcome:
        return []
    leaves, found = results.fitted.tree.leaves(area_id), []
    if short := len(results.outcome.short.intersection(leaves)):
        found.append(
            message(
                "In {areas} the model cannot place all the patients asked for.",
                areas=names.count_of(short, 2),
            )
        )
    if unfitted := len(results.outcome.unfitted.intersection(leaves)):
        found.append(left_out(unfitted))
    if not all(isinstance(rule, Lose) for rule in rules_of(results.scenario)):
        found.append(early_deaths())
    return found


def left_out(districts: int) -> Message:
    return plural(
        "{count} district could not be fitted, and is left as it is.",
        "{count} districts could not be fitted, and are left as they are.",
        districts,
    )


def early_deaths() -> Message:
    return message(
        "Deaths averted by more treatment are the least certain figure here. Where coverage is "
        "already high, the model assumes that the untreated are the healthiest and that the first "
        "year of ART is the riskiest, so more ART adds deaths for some years before it lowers "
        "them. That is a limit of the model, not a harm of treatment."
    )


def assumptions(results: Results, area_id: str) -> list[Message]:
    found = scenario_assumptions(results)
    if loses_patients(results.scenario) and (ratio := interruption_ratio(results, area_id)):
        found.append(
            message(
                "If half of patients stop for six months, this model gives {ratio:.1f} times a "
                "year's deaths at ages 15-49 here. Five published models give 1.39-1.87 for "
                "sub-Saharan Africa (Jewell and others, Lancet HIV 2020; 7: e629-40).",
                ratio=ratio,
            )
        )
    return found


def method_names() -> dict[str, Message]:
    return {
        "best": message("Optimised"),
        "untreated": message("By the number untreated"),
        "population": message("By population"),
    }


def allocation_headline(results: Results, allocation: Allocation) -> Message:
    request = allocation.request
    return message(
        "{people:,} more people aged 15-49 on ART in {area} would avert {infections} infections "
        "and {deaths} deaths in {years}.",
        people=allocation.placed,
        area=results.areas.at[request.area_id, "area_name"],
        infections=number(allocation.averted[request.method, "infections"]),
        deaths=number(allocation.averted[request.method, "deaths"]),
        years=years(results, allocation.by),
    )


def advice(allocation: Allocation) -> Message:
    method, goal = allocation.recommended, allocation.request.goal
    if method == BEST:
        gain = number(min(allocation.gains.values()))
        if goal == "deaths":
            return message(
                "Optimising averts {gain} more deaths than the better simple rule.", gain=gain
            )
        return message(
            "Optimising averts {gain} more infections than the better simple rule.", gain=gain
        )
    gain = number(allocation.gains[method])
    if method == "untreated":
        return message(
            "Recommended: share by the number untreated. It does about as well, as optimising "
            "averts only {gain} more.",
            gain=gain,
        )
    return message(
        "Recommended: share by population. It does about as well, as optimising averts only "
        "{gain} more.",
        gain=gain,
    )


def allocation_cautions(allocation: Allocation) -> list[Message]:
    request, found = allocation.request, []
    if allocation.left_over >= 1 and request.costs:
        found.append(
            message(
                "{amount:,.0f} of the budget cannot be spent under a ceiling of {ceiling:.4g}%.",
                amount=allocation.left_over,
                ceiling=100 * request.ceiling,
            )
        )
    elif allocation.left_over >= 1:
        found.append(
            plural(
                "{count} person does not fit under a ceiling of {ceiling:.4g}%.",
                "{count} people do not fit under a ceiling of {ceiling:.4g}%.",
                round(allocation.left_over),
                ceiling=100 * request.ceiling,
            )
        )
    if allocation.without_data:
        found.append(
            plural(
                "{count} district has no data of its own, so its share rests on its neighbours'.",
                "{count} districts have no data of their own, so the allocation cannot tell them "
                "apart.",
                allocation.without_data,
            )
        )
    if allocation.unfitted:
        found.append(left_out(allocation.unfitted))
    if request.goal == "deaths" or allocation.averted[request.method, "deaths"].lower < 0:
        found.append(early_deaths())
    return found


def scoring() -> Message:
    return message(
        "The optimiser sees 500 of the 1,000 draws. These figures, with their 95% intervals, come "
        "from the other 500."
    )
