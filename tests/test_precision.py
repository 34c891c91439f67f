"""The places that a column is taken to use."""

import pytest

from tests.helpers import document_of


@pytest.mark.parametrize("level", [f"{whole}.0000" for whole in range(1, 9)])
def test_a_percentage_among_other_figures_keeps_a_tenth_of_a_point(level):
    rows = {"Level": level, "First half": "50.00%", "Second half": "20.00%", "Later": "30.00%"}
    (table,) = document_of("".join(f"{label:20}{figure:>10}\n" for label, figure in rows.items())).tables
    assert min(figure.precision for figure in table.figures(0)[1:]) >= 3
