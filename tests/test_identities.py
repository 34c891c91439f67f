"""identities.toml is data that an actuary edits, so a mistake in it must be caught and named."""

import pytest

from tieout.checks.anatomy.vocabulary import QUANTITIES, quantities
from tieout.checks.formulas.identities import identities_of, identity
from tieout.recompute.expression import expr


def test_every_identity_parses_and_has_something_to_work_from():
    listed = [one for quantity in QUANTITIES for one in identities_of(quantity)]
    assert listed
    assert all(any(not operand.optional for operand in one.operands) for one in listed)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [("losses / premum", "premum"), ("losses / (premium", "brackets"), ("losses / / premium", "parsed")],
)
def test_a_mistake_is_named(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        identity(text)


def test_an_optional_term_that_is_absent_is_left_out():
    one = identity("factor? * losses * (1 + catastrophe ratio?) / (1 - expense ratio - profit?)")
    given = {"losses": 60, "expense ratio": 0.25}
    terms = {slot: expr(given[slot.operand.quantity]) for slot in one.slots if not slot.operand.optional}
    assert one.filled(terms).sentence() == "60 / (1 - 0.25)"


@pytest.mark.parametrize(
    ("heading", "named", "not_named"),
    [
        ("On-Level Earned Premiums", "adjusted premium", "factor"),
        ("Pure Premium", "pure premium", "premium"),
        ("Target Loss + DCC Ratio", "permissible loss ratio", "loss ratio"),
        ("Losses & LAE %", "loss ratio", "losses"),
        ("Credibility-Weighted Change", "credibility weighted", "credibility"),
    ],
)
def test_headings_name_their_quantities(heading, named, not_named):
    assert named in quantities(heading)
    assert not_named not in quantities(heading)
