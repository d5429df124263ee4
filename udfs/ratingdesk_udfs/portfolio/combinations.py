"""Rows told apart by their values in several columns."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Ints


def joint_codes(*columns: Any) -> Ints:
    """One number from 0 for each combination of the columns' values, in order of appearance."""
    import pandas as pd

    joint = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        joint = pd.factorize(joint * len(values) + codes)[0].astype(np.int64, copy=False)
    return joint


def repeats(*columns: Any) -> int:
    """How many rows repeat an earlier row in all of these columns."""
    return len(columns[0]) - 1 - int(joint_codes(*columns).max(initial=-1))
