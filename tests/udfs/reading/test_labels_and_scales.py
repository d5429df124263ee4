import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import call
from ratingdesk_udfs.reading.labels import read_labels
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import parse_scale, read_scale, scale_for
from support.messages import says


def grades(cells, scale=None):
    ratings = Column("ratings", cells)
    found = scale_for([ratings], scale and read_scale("scale", scale))
    return found.grades, [found.labels[code] for code in found.codes(ratings)]


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ([7.0, "7", " 7 ", 7], [0, 0, 0, 0]),
        (["007", 7.0, "008"], [0, 0, 1]),
        (["007", "07"], [0, 1]),
        (["a1", "A1", None], [0, 1, -1]),
    ],
)
def test_identifiers(cells, codes):
    assert read_labels(Column("ids", cells)).codes.tolist() == codes


@pytest.mark.parametrize(
    ("cells", "key"),
    [
        (["007", "07", 7.0], "reading.identifier_unclear"),
        ([1234567890123456.0], "reading.identifier_too_long"),
        (["1.10111E+12"], "reading.identifier_rounded"),
    ],
)
def test_identifiers_that_cannot_be_told_apart(cells, key):
    with pytest.raises(InputError) as refused:
        read_labels(Column("ids", cells))
    assert says(refused.value, key)


@pytest.mark.parametrize(
    "ordered",
    [
        ("AAA", "AA+", "AA", "AA-", "A", "BBB-", "BB+", "B", "CCC+", "CC+", "CC", "C"),
        ("Aaa", "Aa1", "Aa3", "A2", "Baa1", "Ba3", "B1", "Caa2", "Ca", "C"),
        ("AAA", "AA+", "AA0", "AA-", "A0", "BBB0"),
        (1, 2, 9, 10, 11),
    ],
)
def test_grades_sort_by_credit_quality(ordered):
    assert grades(sorted(ordered, key=str, reverse=True))[0] == ordered


@pytest.mark.parametrize(
    "cell",
    [
        "bb-",
        " BB\u2212 ",
        "BB- (Stable)",
        "BB-/Negative/B",
        "BB- *-",
        "BB -",
        "BB-(안정적)",
        "Ba3",
        "BB (low)",
    ],
)
def test_ways_to_write_one_rating(cell):
    assert grades(["BB-", cell]) == (("BB-",), ["BB-", "BB-"])


def test_default_and_withdrawn_symbols_are_no_grades():
    cells = ["A", "D", "SD", "rd", "DD", "DDD", "NR", "WR"]
    assert grades(cells) == (("A",), ["A", "D", "D", "D", "D", "D", "NR", "NR"])


def test_notches_fold_into_letters():
    assert grades(["BBB+", "A-", "Baa3", "BBB"], [["letters"]])[1] == ["BBB", "A", "BBB", "BBB"]


def test_a_listed_scale_sets_the_order_and_keeps_grades_nobody_holds():
    scale = [["Grade"], ["Strong"], ["Fair"], ["Weak"], ["D"]]
    assert grades(["weak", "Strong", "D"], scale) == (
        ("Strong", "Fair", "Weak"),
        ["Weak", "Strong", "D"],
    )


def test_d_in_the_middle_of_a_scale_is_a_live_grade():
    assert grades(["D", "Default"], [list("ABCDE")])[1] == ["D", "Default"]


def test_a_scale_of_two_columns_gives_each_symbol_its_grade():
    scale = [[1.0, "IG"], [2.0, "IG"], [3.0, "HY"], [8.0, "D"], [0.0, "NR"]]
    assert grades([2.0, "3", 8.0, 0.0], scale) == (("IG", "HY"), ["IG", "HY", "D", "NR"])


def test_other_agencies_match_an_agency_scale_but_not_a_banks_own():
    assert grades(["Baa2"], [["A"], ["BBB"]])[1] == ["BBB"]
    with pytest.raises(InputError) as refused:
        grades(["A"], [["A1"], ["A2"], ["A3"], ["A4"]])
    assert says(refused.value, "reading.not_on_scale")


@pytest.mark.parametrize(
    ("cells", "scale", "key", "blanks"),
    [
        (
            ["A", "B", "AAB"],
            None,
            "reading.not_a_rating",
            {"place": "ratings, row 3", "cell": '"AAB"'},
        ),
        (["BBB/BB"], None, "reading.not_a_rating", {}),
        (["A", 3.0], None, "reading.numbers_and_symbols", {}),
        (["A"], [["A"], ["B"], ["a"]], "reading.symbol_listed_twice", {}),
        ([index / 1000 for index in range(1000)], None, "reading.too_many_grades", {}),
    ],
)
def test_ratings_that_cannot_be_ranked(cells, scale, key, blanks):
    with pytest.raises(InputError) as refused:
        grades(cells, scale)
    assert says(refused.value, key, **blanks)


@pytest.mark.parametrize(
    ("cell", "bare"),
    [
        *[("BBB+u", "BBB+"), ("BBBpi", "BBB"), ("AAAsf", "AAA"), ("Caa2-PD", "Caa2"), ("Au", "A")],
        *[("Ba2 (hyb)", "Ba2"), ("A+(부정적검토)", "A+"), ("(P)Baa1", "Baa1"), ("BB-sf *-", "BB-")],
    ],
)
def test_a_suffix_leaves_the_bare_symbol(cell, bare):
    assert grades([cell, "D-PD"]) == ((bare,), [bare, "D"])


def test_a_scale_may_spell_out_a_suffix_or_have_grades_that_look_suffixed():
    assert grades(["BBBpi"], [["A", "A"], ["BBB", "BBB"], ["BBBpi", "BBB"]])[1] == ["BBB"]
    assert grades(["AU", "A"], [["A"], ["AU"]])[1] == ["AU", "A"]


@pytest.mark.parametrize(
    "text", ["1,2,3a,3b=3a,9=D", "1; 2; 3a; 3b = 3a; 9 = D;", "1,9=D,2,3a,3b=3a"]
)
def test_a_scale_is_the_same_in_a_setting_and_in_cells(text):
    scale = parse_scale(text)
    assert scale.grades == (1, 2, "3a")
    assert [scale.code(cell) for cell in ("3B", 9.0)] == [2, scale.default]
    assert read_scale("scale", [[1.0], [2.0], ["3a"], ["3b=3a"], ["9=D"]]) == scale


@pytest.mark.parametrize(
    ("text", "live"),
    [
        ("A,B,C,D,E,F=E", True),
        ("1=A,2=B,3=C,4=D,5=E", True),
        ("1=A,4=D,9=Default", True),
        ("A,B,C,D,Caa=C", False),
        ("A,B,D,SD=D,CCC", False),
    ],
)
def test_d_is_live_where_the_scale_goes_on(text, live):
    assert ("D" in parse_scale(text).grades) == live


def test_auroc_of_grades_a_to_e_on_a_scale_of_two_columns():
    table = list("ABCDE"), [1, 2, 4, 8, 16], [100] * 5
    scale = [[grade, grade] for grade in "ABCDE"]
    assert call("AUROC", *table, None, scale) == [[pytest.approx(0.7476, abs=5e-5)]]


@pytest.mark.parametrize("scale", [None, parse_scale("A,B")])
def test_a_gap_word_is_missing_and_all_unknown_symbols_are_listed(scale):
    ratings = Column("ratings", ["A", "N/A", "B", "-"])
    assert scale_for([ratings], scale).codes(ratings).tolist() == [0, -1, 1, -1]
    ratings = Column("ratings", ["A", "N/A", "(Stable)", "X", "X", "A++"])
    with pytest.raises(InputError) as refused:
        scale_for([ratings], scale).codes(ratings)
    assert "ratings, row 3" in refused.value.message
    assert says(refused.value, "reading.all_unknown", unknown=3, values='"(Stable)", "X", "A++"')
