"""Which of a figure's possible sources the judge takes."""

import pytest

from tests.helpers import document_of
from tieout.checks.judge.choice import choose
from tieout.checks.rules.claim import Choice, Fit, Reading, copy_of, only_if


def _copies(*printed):
    figure, *sources = document_of(f"The limits are {' and '.join(printed)} in all.").figures
    return [copy_of(figure, source) for source in sources]


def _taken(choice):
    return [trial.judged[0].claim.inputs[0].text for trial in choose(choice)]


@pytest.mark.parametrize(
    ("fit", "taken"), [(Fit.HOLDS, "1,250,000"), (Fit.MISPRINT, "1,520,000"), (Fit.ROUNDED, "1,247,312")]
)
def test_the_first_source_that_fits_is_taken(fit, taken):
    claims = _copies("1,250,000", "987,654", "1,520,000", "1,247,312", "1,250,000")
    assert _taken(Choice(only_if(fit, claims))) == [taken]


@pytest.mark.parametrize("fit", Fit)
def test_a_source_that_does_not_fit_is_passed_over_and_not_counted(fit):
    far, other = _copies("1,250,000", "987,654", "2,345,678")
    assert _taken(Choice(only_if(fit, [far]))) == []
    (trial,) = choose(Choice([*only_if(fit, [far]), Reading([other])]))
    assert (trial.judged[0].claim, trial.rank) == (other, 1)


def test_the_likest_source_need_not_be_the_nearest():
    claims = _copies("1,234,567", "1,240,112", "1,934,568", "234,567")
    assert _taken(Choice([Reading([claim]) for claim in claims], likest=True)) == ["1,934,568"]
