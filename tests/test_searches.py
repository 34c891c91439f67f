"""The searches that pick out a few candidates for the judge."""

from tests.helpers import document_of
from tieout.checks.formulas.lexer import lex
from tieout.recompute.pair_search import pairs_giving

LOSSES, CLAIMS, OTHER = "450,000 612,000 735,000 910,000", "100 120 140 175", "3,111 4,222 5,333 6,444"


def _figures(line):
    return document_of(f"Amounts {line}\n").figures


def _pairs(probes):
    found = pairs_giving(_figures(probes), [_figures(line) for line in (OTHER, CLAIMS, LOSSES)])
    return [(combination.operation.__name__, combination.scale, left, right) for combination, left, right in found]


def test_a_pair_is_found_whichever_one_probe_is_a_slip():
    severities = ["4,500", "5,100", "5,250", "5,200"]
    for slip in range(len(severities)):
        probes = " ".join("9,876" if at == slip else text for at, text in enumerate(severities))
        assert _pairs(probes) == [("truediv", 1, 2, 1)]


def test_two_slips_are_too_many():
    assert _pairs("4,500 5,100 9,876 9,876") == []


def test_the_same_words_on_another_page_are_lexed_with_their_own_figures():
    for _ in range(2):
        (passage,) = document_of("The factor is (3) x 1.050 + 0.020 in every year.\n").paragraphs
        numbers = [lexeme.value for lexeme in lex(passage) if lexeme.type == "NUMBER"]
        assert [figure.text for figure in numbers] == ["1.050", "0.020"]
        assert all(figure in passage.figures for figure in numbers)
