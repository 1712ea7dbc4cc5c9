"""How a main table's numbers are rounded."""

import pandas as pd

from experiments.report.formatting import as_text


def test_whole_percentages_stay_whole_and_tiny_numbers_keep_their_digits():
    table = pd.DataFrame({"share": [100 * 0.07, 100 * 0.83], "gap": [2e-16, 0]})
    assert [column.cells for column in as_text(table)] == [["7", "83"], ["2.0e-16", "0"]]


def test_a_column_has_one_number_of_decimals_and_a_rare_share_keeps_its_digits():
    (column,) = as_text(pd.DataFrame({"share": [100, 40.2, 0.038, 0.041]}))
    assert column.cells == ["100.000", "40.200", "0.038", "0.041"]
