"""The words of the page."""

LANGUAGE = "en"
DESCRIPTION = "HIV incidence and mortality by country, province and district, with uncertainty."
STARTING = "Loading the atlas…"
NEEDS_SCRIPTS = "The atlas needs JavaScript. Please allow it for this address."
UNREACHABLE = "The atlas's server did not answer. Check that it is still running, then try again."
FAILED = "Something went wrong while drawing this. The server's log has the details."

# Links
LINK_PART_IGNORED = "This link's {key} “{value}” does not fit this study, so it was left out."
TOO_MANY_COMPARED = "A trend holds {most} areas at most, so the link's others were left out."
EDITS_DROPPED = "This link holds more edits than a link may, so it is shown without any."
TOO_MANY_EDITS = "These edits are too many to keep in a link."
TOO_MANY_EDITS_REMEDY = "Download the edited art.csv into your study, or reset some districts."

# Header and controls
SEARCH = "Find a country, province or district"
ABOUT = "About"
SHARE = "Share"
DOWNLOAD = "Download"
STATUS = "State of the figures"
SIMULATED = "Simulated data."
SIMULATED_EXPLAINED = "District figures and all totals are simulated, and are not for decisions."
LOAD_REAL_DATA = "How to load real data"
INDICATOR = "Indicator"
INDICATOR_GROUPS = {
    "Rates": ("incidence", "mortality", "prevalence", "art_coverage", "incidence_uninfected"),
    "Numbers of people": ("new_infections", "deaths", "plhiv", "on_art", "population"),
    "Change": (
        "infections_reduction",
        "deaths_reduction",
        "incidence_reduction",
        "mortality_reduction",
        "incidence_arc",
        "mortality_arc",
    ),
    "Epidemic control": ("ipr", "deaths_per_plhiv"),
    "Targets": (
        "p_infections_target",
        "p_deaths_target",
        "p_ipr_target",
        "p_infections_increase",
        "p_deaths_increase",
    ),
}
LEVEL = "Areas"
STATISTIC = "Colour by"
STATISTICS = {
    "mean": "Best estimate",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "width": "Interval width",
}
MAP = "Map"
MAP_OF = "{areas} of {place}. {explanation}"
MAP_OF_ONE = "{place}. {explanation}"
COARSE_DATA = {"province": "Provincial data only", "national": "National data only"}
RESTING_ON = "Prevalence rests on {data} in {count}."
NOT_CONVERGED = "Fit did not converge"
LEGEND = "Legend"
BREADCRUMB = "Area on view"
PANEL = "Details"
TABS = {"area": "Overview", "targets": "Targets", "table": "Table"}

# The area's panel
KIND_IN = "{kind} in"
WHOLE_STUDY = "Total of {countries}"
ZOOM_IN = "Look inside"
EDIT_ART = "Edit ART"
IN_YEAR = "{label}, {year}"
BY_YEAR = "{label}, by {year}"
PROJECTED = "{title} (projection)"
INTERVAL = "95% uncertainty interval: {interval}"
INTERVAL_EXPLAINED = "The model gives the true value a 95% chance of lying in this interval."
RANK = "Ranks {rank} of {count} in {place}, from the highest"
KEY_FIGURES_IN = "Key figures with 95% intervals, {year}"
KEY_FIGURES = {
    "new_infections": "New infections",
    "deaths": "HIV deaths",
    "plhiv": "Living with HIV",
    "art_coverage": "On treatment",
}
BANDS = "The shaded band is the range that the model finds very likely (95%)."
CHART = "Chart"
CHARTS = {"trend": "Trend", "fit": "Fit to data", "art": "Treatment"}
COMPARE = "Compare with another area"
STOP_COMPARING = "Remove {name} from the comparison"
HIGHEST = "Highest {areas}"
MOST_PROBABLE = "Most probable {areas}"
HIGHEST_NOTE = "Where intervals overlap, the order is uncertain."
SEE_ALL = "See all in the table"
PENDING = "Still being estimated"
PENDING_AREA = "This area's figures will appear here when its country has been fitted."
PENDING_TOTAL = (
    "The total appears when every country has been fitted. Finished countries can be explored now."
)
NO_SERIES = "There is nothing to draw for this area."
SOURCES = "What these figures rest on"
INPUT_NAMES = {"prevalence_source": "Prevalence", "art_source": "Treatment"}
INPUT_SOURCES = {
    "prevalence_source": {
        "district": "Data for districts",
        "province": "Provincial data; none for districts",
        "national": "National data only",
        "mixed": "District data in some places, provincial or national in others",
    },
    "art_source": {
        "district": "Reports from districts",
        "province": "Provincial reports; none from districts",
        "neighbours": "Borrowed from neighbouring districts",
        "national": "National coverage only",
        "mixed": "District reports in some places, borrowed coverage in others",
    },
}
OBSERVED_IN = "Observations"
CALIBRATION = "Calibration"
CALIBRATED_TO = "Scaled to the totals of {place}{assumed}:"
CALIBRATION_FACTORS = "{quantity} × {factors}"
CALIBRATION_ASSUMED = ", with assumed bounds"
CALIBRATION_BELOW = "Each country is scaled to its own totals, where the study has them"
NOT_CALIBRATED = "None: not scaled to outside totals"
SOURCE = "Source"
WARNINGS = "Read with care"
MORE_WARNINGS = "{count} more"
DOWNLOAD_CHART = "Download chart"
SELECTED = "Selected:"
OPEN_OVERVIEW = "Open its overview"
BACK_TO_OVERVIEW = "Back to the overview"

# Targets
GOAL = "Goal"
GOALS = {
    "p_infections_target": "New infections",
    "p_deaths_target": "Deaths",
    "p_ipr_target": "IPR",
}
TARGET = "Fall since {baseline}"
TARGET_NAMES = {75: "75% (2020 target)", 90: "90% (2030 goal)"}
TARGETS_EXPLAINED = (
    "UNAIDS aims for 75% fewer new infections and deaths than in 2010 by 2020, and 90% fewer by "
    "2030. IPR is new infections per person living with HIV: its benchmark is below 0.03."
)
SEE_2030 = "See the 90% goal in 2030"
OWN_CHANCE = "The probability for {name} as a whole is {chance} by {year}."
WHEN_DUE = (
    "By {year}, the year of this target, it {verb} {chance}, and 50% or more in {count} of {areas}."
)
DUE_VERBS = {False: "was", True: "is projected to be"}
CHOOSE_GOAL = "Choose a goal above to see which areas are on track."
PROBABILITY = "Probability"
PROBABLE_AREAS = "{areas} that probably did"
RANGE_ROW = "{kind}, with its 95% interval"

# Table
FILTER = "Filter by name"
COLUMNS = {
    "rank": "Rank",
    "name": "Area",
    "place": "In",
    "mean": "Estimate",
    "width": "95% interval",
    "caveat": "Note",
}
GRID = {"noRowsToShow": "No area to show", "noMatchingRows": "No area matches the filter"}

# Downloads
DOWNLOADS = {
    "map": ("This map", "With title, legend and source, for a slide or a report"),
    "levels": ("This map at every level", "Side by side"),
    "table": ("The numbers on this map", "This indicator, these areas, this year"),
    "series": ("The same, for all years", "Estimates and projections"),
    "study": ("Everything", "All areas, indicators and years; can be slow"),
    "brief": ("One-page brief", ""),
}
FORMATS = {
    "png": "PNG",
    "svg": "SVG",
    "pdf": "PDF",
    "xlsx": "Excel",
    "csv": "CSV",
    "gpkg": "GeoPackage",
}
DOWNLOAD_AS = "{what} as {format}"
NO_SUCH_DOWNLOAD = "There is no such download."
STUDY_EXPORT_BUSY = "Someone is downloading the whole study just now. Please try again in a minute."
DOWNLOADS_BUSY = "The server is busy with other downloads. Please try again in a moment."
STILL_FITTING = "The study is still being fitted. Everything can be downloaded once it is complete."

# Progress
FITTING = (
    "Estimating: {progress.countries_done} of {progress.countries_total} countries, "
    "{progress.done:,} of {progress.total:,} districts."
)
MINUTES_LEFT = "About {minutes} min left."
UNDER_A_MINUTE = "Under a minute left."
FILLING_IN = "Countries appear on the map as they finish."

# About
ABOUT_TITLE = "About this atlas"
THIS_STUDY = "This study"
STUDY_EXTENT = (
    "{areas}. Estimates for {first}–{last}{projected}. Changes are measured from {baseline}."
)
STUDY_PROJECTED = ", projected to {year}"
STUDY_NOTES = "What was assumed or left out"
ABOUT_SIMULATED = (
    "The district figures in this study are simulated, and so are all their totals. They show what "
    "the atlas can do and say nothing about any real place: do not use them for decisions."
)
REAL_DATA = "Load real data"
REAL_DATA_STEPS = (
    (
        "Try Malawi, from Naomi's demonstration data (needs a connection once):",
        "hivatlas example malawi --out malawi\nhivatlas serve malawi",
    ),
    (
        "Or import your own Naomi inputs; “hivatlas import --help” lists the other formats:",
        "hivatlas import naomi FOLDER --out my-study\nhivatlas serve my-study",
    ),
)
ABOUT_SECTIONS = {
    "Method": (
        "Each district is fitted with the Estimation and Projection Package (EPP) model. It finds "
        "the courses of new infections and deaths that agree with the district's HIV prevalence "
        "and the number of people on antiretroviral therapy (ART). All figures are for ages 15-49.",
        "The model keeps 1,000 plausible courses, called draws. The best estimate is their mean, "
        "the 95% uncertainty interval holds the middle 95% of them, and a probability is the share "
        "that meet a condition. Provinces and countries are sums of their districts, draw by draw, "
        "scaled to national totals where the study has them.",
        "The method follows the Local Burden of Disease HIV Collaborators, Lancet HIV 2021; 8: "
        "e363-75.",
    ),
    "Limits": (
        "Incidence and mortality are inferred, not counted. A district with few data of its own "
        "borrows from its neighbours and its country; on the map, hatching marks where treatment "
        "rests on national coverage.",
        "Clinics also treat people from other districts, which the model cannot see. It does not "
        "tell ages, sexes or key populations apart, and takes population figures as exact.",
        "Projections carry recent transmission forward and hold treatment coverage. They show "
        "where things are heading if nothing changes, and are no forecast of policy or funding.",
    ),
    "Privacy": (
        "The page talks to this server alone. Your view and your edits are kept in the page's "
        "address, so nobody sees them unless you send the link.",
    ),
}
BORDERS = "Borders"

# Used by the scripts in assets/, under these keys.
BROWSER = {
    "clickOnce": "Click an area to select it",
    "clickTwice": "Click an area to select it, and again to look inside",
    "clickToGo": "Click to go there",
    "compareFull": "A trend holds six areas at most. Remove one to add another.",
    "copied": "Copied",
    "copy": "Copy link",
    "copyByHand": "The browser would not copy the link. It is selected: copy it with the keyboard.",
    "countOf": "{count} of {total}",
    "dismiss": "Dismiss",
    "edited": "Edited",
    "editsExplained": "Figures rest on your changes to treatment in:",
    "editsInForce": "Edited.",
    "estimates": "Estimates, {first}–{last}",
    "fitting": "Progress of the fit",
    "inYear": "in {year}",
    "interval": "95% interval: {lower} to {upper}",
    "link": "Link to this view",
    "loading": "Loading the map…",
    "mapFailed": "The map could not be drawn",
    "noMatch": "No area is called “{text}”.",
    "pause": "Pause",
    "pending": PENDING,
    "play": "Play through the years",
    "projection": "Projection",
    "projections": "Projections to {last}",
    "removeEdits": "Remove all edits",
    "retry": "Try again",
    "shareExplained": "This link opens exactly what you see, edits included.",
    "shareLocal": "The atlas runs on this computer, so a colleague needs it running on theirs, "
    "with the same study.",
    "showAll": "Show all {count}",
    "showYear": "Show {year}",
    "simulated": "Simulated",
    "startsLater": "This measures change from a baseline year, so it starts in {year}.",
    "tableHint": "Click a row to find it on the map",
    "year": "Year",
}
