"""The measures and tests of all PDs at once."""

from typing import Annotated

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.brier import brier_score, spiegelhalter_test
from ratingdesk_engine.validation.grade_counts import count_by_group
from ratingdesk_engine.validation.hosmer_lemeshow import FEW_EXPECTED, hosmer_lemeshow, pd_bands
from ratingdesk_udfs.arguments import (
    Confidence,
    Defaults,
    GradesArgument,
    Obligors,
    Pds,
    ScaleArgument,
)
from ratingdesk_udfs.functions.validation.inputs import Bins
from ratingdesk_udfs.kinds.scalars import YesOrNo
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table, outcome_table


@worksheet_function(Category.CALIBRATION)
def calib_hosmer_lemeshow(
    pds: Pds,
    defaults: Defaults,
    obligors: Obligors | None = None,
    grades: GradesArgument | None = None,
    in_sample: Annotated[bool, YesOrNo()] = False,
    bins: Bins | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """The Hosmer-Lemeshow chi-square test of all PDs at once. It fails PDs that are too high as
    well as those that are too low.

    Args:
        grades: The grade of each row. If omitted, the rows are grouped by PD.
        in_sample: TRUE if the PDs were fitted on these same defaults, which costs two degrees of
            freedom.

    Example:
        | PD   | Defaults | Obligors |
        | 0.01 | 15       | 1000     |
        | 0.02 | 14       | 500      |
        | 0.05 | 14       | 200      |
        | 0.10 | 14       | 100      |

        =CALIB_HOSMER_LEMESHOW(A1:A5, B1:B5, C1:C5)

        | Test            | Statistic | p-value | Verdict | Null hypothesis   | Basis |
        | Hosmer-Lemeshow | 7.6199    | 0.1065  | Pass    | Every PD is right | chi-square, 4 degrees of freedom... |
    """
    if grades is not None and bins is not None:
        raise InputError(say("validation_functions.grades_and_bins"))
    keys = pd_bands(pds, obligors, bins) if grades is None else grades.codes
    groups = count_by_group(keys, defaults, obligors, pds)
    fit = hosmer_lemeshow(groups.pds, groups.defaults, groups.obligors, in_sample)
    note = say(
        "validation_functions.thin_groups",
        fewest=FEW_EXPECTED,
        thin=fit.thin_groups,
        groups=fit.groups,
    )
    return outcome_table([fit.test], confidence, [note] if fit.thin_groups else [])


@worksheet_function(Category.CALIBRATION)
def calib_spiegelhalter(
    pds: Pds,
    defaults: Defaults,
    obligors: Obligors | None = None,
    confidence: Confidence = 0.95,
) -> Table:
    """Spiegelhalter's test of whether the Brier score is what right PDs would give. It needs no
    grades.

    For PDs below 0.5, a positive statistic means more defaults than forecast.

    Example:
        | PD   | Defaults | Obligors |
        | 0.01 | 15       | 1000     |
        | 0.10 | 14       | 100      |

        =CALIB_SPIEGELHALTER(A1:A3, B1:B3, C1:C3)

        | Test          | Statistic | p-value | Verdict | ... |
        | Spiegelhalter | 2.073     | 0.038   | Fail    | ... |
    """
    return outcome_table([spiegelhalter_test(pds, defaults, obligors)], confidence)


@worksheet_function(Category.CALIBRATION)
def calib_brier(pds: Pds, defaults: Defaults, obligors: Obligors | None = None) -> float:
    """The Brier score: the mean of (default flag − PD)² over the obligors. Lower is better.

    It is small whenever defaults are rare. Compare it with r·(1 − r), the score of giving everyone
    the sample's default rate r.

    Example:
        | PD      | 0.1 | 0.2 | 0.6 |
        | Default | 0   | 0   | 1   |

        =CALIB_BRIER(A1:D1, A2:D2)

        | 0.0700 |
    """
    return brier_score(pds, defaults, obligors)
