"""The words of the ART editor."""

BUSY = (
    "The server is busy with other refits just now. Your figures are kept: "
    "please try again in a few seconds."
)
NOT_UNDERSTOOD = "The server did not understand this change. Please reload the page."
NOTHING_TO_RUN = "Change a figure first: type in the table, paste, upload or use a preset."
NOT_EDITED = "No edit in this link changes this area, so there is nothing to compare."

# The form, as the browser draws it
FORM = {
    "figures": "Change the treatment (ART) figures",
    "hint": "Type year-end figures, paste a column from a spreadsheet, or",
    "year": "Year",
    "change": "Yearly change",
    "plan": "Future years are a plan.",
    "planExplained": "Without one, coverage holds.",
    "cell": "{column}, {year}",
    "restore": "Restore {year}",
    "upload": "upload a file",
    "uploadExplained": "(CSV or Excel: year, and on_art or coverage).",
    "preset": "Or use a preset",
    "fillIn": "Fill in",
    "byYear": "By the end of",
    "fromYear": "From",
    "share": "Percent",
    "meaning": "Say what your figures mean",
    "opposite": "The two can move new infections in opposite directions: a refit must still "
    "match the observed prevalence, and a what-if need not.",
    "planOnly": "Only future years are changed, so there is nothing to refit.",
    "reset": "Reset",
    "working": "Working…",
}
COLUMNS = {
    "reported": ("Reported", "on ART"),
    "on_art": ("Used", "ages 15–49"),
    "coverage": ("Coverage", "of all with HIV"),
}
REPORTED_EXPLAINED = (
    "The model uses the reported figure scaled to ages 15–49 and to the totals above the "
    "district. A change to a reported figure is scaled by the same ratio."
)
UNREPORTED_EXPLAINED = "This district reports no ART, so its figures were filled in."
PRESETS = {
    "reach": "Raise coverage",
    "lose": "Lose patients",
    "hold": "Hold coverage",
    "national": "National coverage",
}
PRESETS_FILLED = {
    "reach": "Coverage rises steadily to {share:g}% by the end of {year}.",
    "lose": "{share:g}% of patients are lost in {year}, and coverage stays at that lower level.",
    "hold": "Coverage holds from now on, as it does in any year without a plan.",
    "national": "Past years now have the country's coverage. A refit shows how much the "
    "district's own ART figures matter.",
}
MODES = {
    "refit": (
        "Refit:",
        "the old figures were wrong. Estimate the past epidemic again with yours.",
    ),
    "what_if": (
        "What-if:",
        "had treatment been different. Replay the epidemic at the same transmission rate.",
    ),
}
RUN = {"refit": "Run the refit", "what_if": "Run the what-if"}
CHOOSE_DISTRICT = "ART is edited one district at a time. Select one on the map, or search for it."
NOTHING_CHANGED = "No figure is changed yet."
NOT_RUN = "{years} changed, not yet run."
NOT_RESTORED = "The original figures are back, not yet run."
WAS_RUN = "{years} changed."
LEFT_OUT = "Left out until corrected: {cells}."

# Messages at a cell
NOT_A_NUMBER = "“{text}” is not a number. Type one, or empty the cell."
NEGATIVE = "This cannot be negative. Give 0 or more."
TOO_MANY_PEOPLE = "No district has this many people. Check the figure."
COVERAGE_TOO_HIGH = "Coverage cannot pass {most:.0%}. Numbers of people go under Used."
AMBIGUOUS = "“{text}” could mean {whole} or a number with decimals. Leave out the separator."
PERCENT_OR_FRACTION = "Is this {value:g}% or {hundredfold:g}%? Type it with the % sign."
UNKNOWN_YEAR = "“{year}” is not one of the study's years, {first}–{last}."
REPEATED_YEAR = "{year} came with more than one figure. Type the right one."
NOT_REPORTED = "Nothing was reported for {year}, so there is no ratio. Give this under Used."
ABOVE_PLHIV = "Above 100%: about {plhiv:,.0f} people here live with HIV."
JUMPS = {True: "Up {size:.0%} on {previous}.", False: "Down {size:.0%} on {previous}."}
FROM_NOBODY = "Up from nobody in {previous}."
CHECK_JUMP = "Check that such a jump is meant."
WAS = "Was {figure}"

# Pastes and uploads
TOO_MANY_COLUMNS = "Paste one column of figures, or two columns: years and figures."
TOO_MANY_ROWS = "This paste has more than {most} rows. Paste one district's years only."
AS_FRACTIONS = "These were read as fractions, so 0.5 is 50%."
SHARE_NEEDED = "Give the percentage as a number from 1 to 100."
FILE_READ = "Read {years} from {name}."

# The result
RESULT = "See the result"
NO_RESULT = (
    "These are the estimates as they stand. Run an edit to see before and after. "
    "The study's files are never changed."
)
SCOPE = "Area of the result"
QUANTITIES = {"new_infections": "New infections", "deaths": "HIV deaths"}
AVERTED = {"new_infections": "Infections averted", "deaths": "Deaths averted"}
ADDED = {"new_infections": "Additional infections", "deaths": "Additional deaths"}
REVISED = {
    "new_infections": "Change in estimated infections",
    "deaths": "Change in estimated deaths",
}
INTERVAL = "95% interval: {interval}"
SHARE_OF = "{share} of the earlier {before}"
SPAN = "Totals for {years}."
SPAN_PROJECTED = "Totals for {years}; the years after {last_year} are projections."
PAIRED = "The same 1,000 epidemics were run with both sets of figures."
UNPAIRED = "A refit revises the estimate, so the difference does not count as averted."
OTHER_EDITS = "This adds up your edits to {names}."
PERIODS = "Before and after, with 95% intervals"
BEFORE, AFTER, CHANGE = "Before", "After", "Change"
PROJECTION = "projection"
GOALS = "Probability of meeting the goals, before → after"
FALL_SINCE = "Fall since {baseline}"
GOAL = "{fall:.0%} by {year}"
EARLY_DEATHS = (
    "A limit of the model: at high coverage, more ART can add a few percent to deaths for a year "
    "or two before it lowers them, as it assumes high mortality in the first year of treatment."
)
KEEP = "Keep this result"
DOWNLOADS = {
    "effect": ("Before and after", "The totals above, for each area."),
    "edited": ("Edited estimates", "Every indicator and year, for each area."),
    "art": (
        "The study's art.csv, with your edits",
        "Replace the study's ART table with it to make them permanent.",
    ),
}
BECOMES_CORRECTION = "There, a what-if of past years becomes a correction, and is refitted."


def years(count: int) -> str:
    return "1 year" if count == 1 else f"{count} years"


def too_large(most_bytes: int) -> str:
    return (
        f"This is larger than {most_bytes / 1e6:g} MB. "
        "One district's ART needs only a row for each year."
    )
