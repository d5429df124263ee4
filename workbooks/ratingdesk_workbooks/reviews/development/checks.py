"""The checks of a model's development, in the order of the summary.

A run has those that concern its kind of model.
"""

from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.report.checks import Check, checks_in
from ratingdesk_workbooks.report.columns import AMOUNT, P_VALUE, PERCENT

_LOW_POWER = "Below `auroc_watch`", "Below `auroc_fail`"
# For a check that does not judge the model by the held-out firms. The others depend on everything.
_FIT = Aspect.DISCRIMINATION | Aspect.CALIBRATION

# fmt: off
CHOICE = Check("choice", "Choice of model", "Candidates",
    "The model's cross-validated AUROC against the best candidate's",
    "`method` names a model that is clearly worse than the best", depends_on=_FIT)
POWER = Check("power", "Power", "Performance", "AUROC on the held-out firms", *_LOW_POWER)
LOGIT_POWER = Check("logit_power", "Power: logit", "Performance",
    "For the map: held-out AUROC of its logit", *_LOW_POWER)
NETWORK_POWER = Check("network_power", "Power: network", "Performance",
    "For the map: held-out AUROC of its network", *_LOW_POWER)
MAP_POWER = Check("map_power", "Power: integrated model", "Performance",
    "For the map: held-out AUROC of its integrated model", *_LOW_POWER)
GAIN = Check("integration_gain", "Gain from integration", "Performance",
    "For the map: its AUROC against the better of its two parts, by DeLong's paired test",
    "The part is clearly better")
OVERFITTING = Check("overfitting", "Overfitting", "Performance",
    "The fall of AUROC from the training to the held-out firms",
    "Above `overfit_watch`", "Above `overfit_fail`, and beyond the held-out bounds")
ORDER = Check("grade_order", "Default rates by grade", "Scale",
    "Held-out default rates of every two grades, by Fisher's exact test",
    "A grade's rate is clearly above a worse grade's", style=P_VALUE)
CALIBRATION = Check("calibration", "PDs against defaults", "Scale",
    "Held-out defaults by grade and in all, by the binomial test with Bonferroni's correction",
    "There are clearly too many", style=P_VALUE)
CONCENTRATION = Check("concentration", "Concentration", "Scale", "The share of the largest grade",
    "Above `grade_share_watch`, or the data cannot carry the grades asked for",
    style=PERCENT, depends_on=_FIT)
MAP_DIRECTION = Check("map_direction", "Direction of the map", "Map",
    "For the map: the order of its grid",
    "A worse grade in one part gives a better final grade", depends_on=_FIT)
SEPARATION = Check("logit_separation", "Logit: separation", "Logit",
    "Whether maximum likelihood has a solution", "It has none, so the fit is penalised",
    depends_on=_FIT)
COLLINEARITY = Check("logit_collinearity", "Logit: collinearity", "Logit",
    "The variance inflation factors of the logit", "One is above `vif_watch`",
    style=AMOUNT, depends_on=_FIT)
SIGNS = Check("logit_signs", "Logit: signs", "Logit", "The sign of each estimate",
    "It is the reverse of the ratio's sign alone, or of the expected one", depends_on=_FIT)
SCORECARD_OVERLAP = Check("scorecard_collinearity", "Scorecard: collinearity", "Scorecard",
    "The variance inflation factors of the weights of evidence", "One is above `vif_watch`",
    style=AMOUNT, depends_on=_FIT)
AGREEMENT = Check("shadow_rating", "Shadow rating", "Shadow",
    "The share of held-out firms within one notch of their rating",
    "Below `notch_watch`, or fewer than 30 firms are held out",
    "No nearer than giving all firms the median grade", PERCENT)
LEAKAGE = Check("leakage", "Leakage", "Screening",
    "AUROC of each ratio alone, of its gaps, and of its bins",
    "One reaches `leakage_watch`", "One is perfect", depends_on=_FIT)
SCREENING = Check("screening", "Screening", "Screening", "Which ratios are kept",
    "A sign is given for a name that is none of the ratios", depends_on=_FIT)
FLAG = Check("default_flag", "Default flag", "", "The default rate",
    "Over 60% of the firms count as defaults", style=PERCENT, depends_on=_FIT)
AMOUNT_OF_DATA = Check("amount_of_data", "Amount of data", "",
    "Defaults to learn from and to test on",
    "Under `defaults_per_term` for each term, or under 30 held-out defaults",
    "Under 10 held-out defaults; no check on the held-out firms then passes", AMOUNT, _FIT)
INDEPENDENCE = Check("independence", "Independence of the test", "",
    "Held-out rows that share an ID, a name or all ratios with a training row",
    "Over 5%, which raises the question `seen_firms`. Out of time, recurring firms are a note",
    style=PERCENT, depends_on=_FIT)
GAPS = Check("missing_values", "Missing values", "Screening",
    "Gaps and special codes, and how the model treats them. Always a note",
    style=PERCENT, depends_on=_FIT)
UNFLAGGED = Check("unflagged_rows", "Rows without a flag", "",
    "Rows that are left out for lack of an outcome",
    "Over 5% of the rows, or over a quarter as many as the defaults",
    style=PERCENT, depends_on=_FIT)
NEW_FIRMS = Check("new_firms", "New firms", "Ratings",
    "Whether the new firms are like the training firms",
    "A row cannot be rated or lacks half of the ratios, a ratio looks as if in other units, a "
    "value or category is unlike all in training, or from 100 firms on the grades' PSI is above "
    "`psi_watch`", "None can be rated", depends_on=_FIT)
NEW_OUTCOMES = Check("new_outcomes", "New firms: outcomes", "Ratings",
    "If the new firms have outcomes: their AUROC, and their defaults against their PDs",
    "AUROC below `auroc_watch`, clearly too many defaults, or under 10 defaults",
    "AUROC below `auroc_fail`", depends_on=_FIT)
# fmt: on

CHECKS = checks_in(globals())
