from datetime import date, datetime

import numpy as np
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs.reading.dates import as_date, read_dates, read_years
from ratingdesk_udfs.reading.ranges import Column
from support.messages import says


def dates(*cells):
    return [as_date(days).isoformat() for days in read_dates(Column("dates", list(cells)))]


@pytest.mark.parametrize(
    "cell",
    [
        44196.0,
        44196.75,
        "44196",
        date(2020, 12, 31),
        datetime(2020, 12, 31, 17, 5),
        np.datetime64("2020-12-31T10:00"),
        "2020-12-31",
        "2020-12-31T00:00:00Z",
        "2020-12-31 23:59:59",
        "2020/12/31",
        "2020.12.31",
        "2020. 12. 31.",
        "2020년 12월 31일",
        "２０２０－１２－３１",
        20201231,
        "20201231",
        202012.0,
        2020.0,
        "2020",
        "FY2020",
        "2020년",
        "2020-12",
        "Q4 2020",
        "2020Q4",
        "2020년 4분기",
        "31.12.2020",
        "12/31/2020 5:00 PM",
        "31-Dec-20",
        "31 December 2020",
        "Dec 31, 2020",
        "Dec 2020",
    ],
)
def test_ways_to_write_the_last_day_of_2020(cell):
    assert dates(cell) == ["2020-12-31"]


def test_the_whole_column_decides_between_day_first_and_month_first():
    assert dates("01/02/2020", "13/02/2020") == ["2020-02-01", "2020-02-13"]
    assert dates("01/02/2020", "02/13/2020") == ["2020-01-02", "2020-02-13"]


@pytest.mark.parametrize(
    ("cells", "key"),
    [
        (["01/02/2020", "03/04/2020"], "reading.day_or_month_first"),
        (["13/02/2020", "02/13/2020"], "reading.mixed_date_orders"),
        (["20/12/31"], "reading.year_unclear"),
        (["2021-02-29"], "reading.not_in_calendar"),
        ([3.0], "reading.not_a_date"),
        ([-44196.0], "reading.not_a_date"),
        (["soon"], "reading.not_a_date"),
        ([43832.0, 43864.0, 43894.0, "25/03/2020"], "reading.day_and_month_swapped"),
    ],
)
def test_dates_that_cannot_be_trusted(cells, key):
    with pytest.raises(InputError) as refused:
        dates(*cells)
    assert says(refused.value, key)


def test_years_come_from_years_and_from_dates():
    cells = [2011.0, "2012", 41639.0, "01/02/2014", "FY2015"]
    assert read_years(Column("years", cells)).tolist() == [2011, 2012, 2013, 2014, 2015]


@pytest.mark.parametrize(
    "cell",
    [
        *["22JUL2019:00:00:00", "22JUL19:09:30:00.000", "22jul2019 09:30:00", 20190722093000.0],
        *["20190722093000", "20190722T093000Z", 201907220930.0, "2019-07-22-09.30.00.000000"],
        *["22-JUL-19 09.30.00.000000 AM", "2019-07-22 09:30:00 +0900", "2019-07-22 09:30:00+09"],
    ],
)
def test_timestamps_of_databases_and_statistics_packages(cell):
    assert as_date(read_dates(Column("dates", [cell]))[0]) == date(2019, 7, 22)


@pytest.mark.parametrize("read", [read_dates, read_years])
@pytest.mark.parametrize("cells", [[21752.0, 22964.0], [21752.0, None, 22964.0]])
def test_days_that_may_count_from_1960_are_a_question(read, cells):
    with pytest.raises(InputError) as refused:
        read(Column("dates", cells))
    assert says(
        refused.value,
        "reading.days_from_1960",
        as_serial=date(1962, 11, 14),
        from_1960=date(2022, 11, 15),
    )
