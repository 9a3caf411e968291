"""The words that the scripts in assets/ use, by their keys."""

from dashboard.presentation import phrases
from data.messages import Message, message

# Values that the browser fills in.
_LATER = {
    name: f"{{{name}}}"
    for name in ("count", "first", "last", "lower", "text", "total", "upper", "value", "year")
}


def browser_words() -> dict[str, Message]:
    return {
        "cancel": message("Cancel"),
        "clickOnce": message("Click an area to select it"),
        "clickTwice": message("Click an area to select it, and again to look inside"),
        "clickToGo": message("Click to go there"),
        "compareFull": message("A trend holds six areas at most. Remove one to add another."),
        "copied": message("Copied"),
        "copy": message("Copy link"),
        "copyByHand": message(
            "The browser would not copy the link. It is selected: copy it with the keyboard."
        ),
        "countOf": message("{count} of {total}", **_LATER),
        "dismiss": message("Dismiss"),
        "edited": message("Edited"),
        "editsExplained": message("Figures rest on your changes to treatment in:"),
        "editsInForce": message("Edited."),
        "estimates": message("Estimates, {first}–{last}", **_LATER),
        "fixedClasses": message("Same classes in all years"),
        "fitting": message("Progress of the fit"),
        "inYear": message("{value} in {year}", **_LATER),
        "interval": message("95% interval: {lower} to {upper}", **_LATER),
        "link": message("Link to this view"),
        "loading": message("Loading the map…"),
        "mapFailed": message("The map could not be drawn"),
        "noMatch": message("No area is called “{text}”.", **_LATER),
        "pause": message("Pause"),
        "pending": message("Still being estimated"),
        "play": message("Play through the years"),
        "projection": message("Projection"),
        "projections": message("Projections to {last}", **_LATER),
        "removeEdits": message("Remove all edits"),
        "removeScenario": message("Remove the scenario"),
        "retry": message("Try again"),
        "scenario": message("Scenario"),
        "scenarioExplained": message("Projections assume other treatment."),
        "scenarioInForce": message("Scenario."),
        "scenarioRules": message("See its rules"),
        "shareExplained": message("This link opens exactly what you see, edits included."),
        "shareLocal": message(
            "The atlas runs on this computer, so a colleague needs it running on theirs, with the "
            "same study."
        ),
        "showAll": message("Show all {count}", **_LATER),
        "showYear": message("Show {year}", **_LATER),
        "simulated": message("Simulated"),
        "startsLater": message(
            "This measures change from a baseline year, so it starts in {year}.", **_LATER
        ),
        "tableHint": message("Click a row to find it on the map"),
        "year": message("Year"),
        "zoomIn": message("Zoom in"),
        "zoomOut": message("Zoom out"),
        "highest": phrases.highest_area(),
        "lowest": phrases.lowest_area(),
        "hatched": phrases.hatched(),
        "editedMark": phrases.edited_area(),
    }


def grid_words() -> dict[str, Message]:
    """By AG Grid's keys. It falls back on English for any that is missing."""
    return {
        "loadingOoo": message("Loading…"),
        "noRowsToShow": message("No area to show"),
        "noMatchingRows": message("No area matches the filter"),
        "filterOoo": message("A number"),
        "equals": message("Equals"),
        "notEqual": message("Does not equal"),
        "greaterThan": message("More than"),
        "greaterThanOrEqual": message("At least"),
        "lessThan": message("Less than"),
        "lessThanOrEqual": message("At most"),
        "inRange": message("Between"),
        "inRangeStart": message("Lowest"),
        "inRangeEnd": message("Highest"),
        "blank": phrases.no_estimate(),
        "notBlank": message("Any estimate"),
        "andCondition": message("Both conditions"),
        "orCondition": message("Either condition"),
        "ariaLabelColumnFilter": message("Filter of this column"),
        "ariaFilteringOperator": message("Condition"),
        "ariaLabelSelectField": message("Condition"),
        "ariaFilterValue": message("A number"),
        "ariaFilterFromValue": message("Lowest"),
        "ariaFilterToValue": message("Highest"),
        "ariaFilterActive": message("Filtered"),
        "ariaSortableColumn": message("Press Enter to sort."),
        "ariaFilterColumn": message("Press Control and Enter to filter."),
        "ariaRowSelect": message("Press the space bar to select this row."),
        "ariaRowDeselect": message("Press the space bar to deselect this row."),
    }
