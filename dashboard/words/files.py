"""The words that appear only in exported tables and in the brief."""

# Tables
ABOUT_SHEET = "About"
DATA_SHEET = "Estimates"
STUDY = "Study"
SOURCE = "Source"
SIMULATED = "Simulated"
PROJECTED = "Projected"
EDITED = "Edited"
EDIT = "Edit"
UNFINISHED = "Unfinished"
NOTE = "Note"
BORDERS = "Borders"
METHOD = (
    "Method",
    "The Estimation and Projection Package (EPP) model is fitted to each district's HIV "
    "prevalence and treatment, for ages 15-49, after Local Burden of Disease HIV Collaborators, "
    "Lancet HIV 2021; 8: e363-75. Larger areas are sums, taken draw by draw.",
)
UNFINISHED_TEXT = "{count} of the areas asked for had no estimates yet and are left out."
COLUMNS = {
    "area_level": "0 is a country, 1 a province, 2 a district, and -1 the total of all countries.",
    "mean, lower, upper": "The mean of 1,000 draws and its 95% uncertainty interval. Proportions "
    "are fractions: 0.25 is 25%. Probabilities have no interval; 0 and 1 mean that all draws "
    "agree, not that the outcome is certain.",
    "projected": "True for years that are projected, not estimated from data.",
    "simulated": "True where the HIV inputs are simulated and not for decisions.",
    "prevalence_source": "The finest level at which prevalence was observed.",
    "art_source": "Where the treatment figures come from: the district, its province, its "
    "neighbours, or national coverage.",
    "converged": "False where a fit did not converge: read those figures with care.",
}

# Maps
# What heads the list beside a map: by statistic, and for a mean by what it is of.
HIGHEST = {
    "lower": "Highest lower bounds",
    "upper": "Highest upper bounds",
    "width": "Widest intervals",
    "probability": "Most probable",
    "fall": "Largest falls",
    "mean": "Highest {areas}",
}
STATISTIC_TITLES = {
    "mean": "{}",
    "lower": "{} (lower bound)",
    "upper": "{} (upper bound)",
    "width": "{} (uncertainty)",
}
INTERVAL_HEAD = "95% interval"
ESTIMATE_HEAD = "Estimate"
BY_LEVEL = "By {level}"

# The brief
BRIEF_TITLE = "HIV in {name}, {year}"
BRIEF_SUBTITLE = "People aged 15-49; 95% uncertainty intervals in brackets"
BRIEF_PLACE = "{level} in {place}"
HEADLINES = {
    "new_infections": "New infections",
    "deaths": "HIV deaths",
    "plhiv": "People living with HIV",
    "art_coverage": "On treatment (ART)",
    "incidence": "Incidence per 100,000",
    "mortality": "Mortality per 100,000",
    "prevalence": "Prevalence",
    "ipr": "Incidence-prevalence ratio",
}
BRIEF_MAP = "HIV incidence by {level} in {name}"
PROGRESS = "Progress since {baseline}"
PROGRESS_HEADS = ("Fall by {year} (negative: a rise)", "Probability of a 75% fall by {year}")
GOAL_HEADS = {False: "Of a 90% fall by {year}", True: "Of 90% by {year} (projected)"}
IPR_CHANCE = (
    "The probability that the incidence-prevalence ratio is below 0.03 in {year}, the UNAIDS "
    "benchmark for epidemic control: {chance}."
)
PATH_NOTE = (
    "Target paths lead to 75% fewer infections and deaths than in 2010 by 2020, and 90% by 2030."
)
SIMULATED_BASIS = "All HIV inputs of this study are simulated."
BASIS = "What this rests on"
PREVALENCE_SOURCES = {
    "district": "Prevalence is given by district.",
    "province": "Prevalence is given by province only.",
    "national": "Prevalence is given for the whole country only.",
    "mixed": "Prevalence is given at different levels in different districts.",
}
ART_SOURCES = {
    "district": "Treatment figures are given by district.",
    "province": "Treatment figures rest on the province's coverage.",
    "neighbours": "Treatment figures rest on coverage in neighbouring districts.",
    "national": "Treatment figures rest on national coverage.",
    "mixed": "The source of treatment figures differs between districts.",
}
MORE_WARNINGS = "Further warnings, in the dashboard: {count}."
