import pytest

from tests.helpers import EXAMPLE_SLIPS, audit_of, blamed, document_of
from tieout.checks.anatomy.prose import sentences
from tieout.checks.anatomy.scope import Filing


@pytest.mark.parametrize("case", [str, str.upper])
def test_sentences_end_alike_in_capitals(case):
    wanted = [
        "Acme Inc. Holdings filed Form No. A for the bureau.",
        "It holds U.S. Treasury bonds; and see Col. (3) for 12 of them.",
        "The trend is 4.5%.",
        "Rates follow.",
    ]
    (scope,) = Filing([document_of(case(" ".join(wanted)))]).scopes
    assert [sentence.text.strip() for sentence in sentences(scope)] == [case(text) for text in wanted]


@pytest.mark.parametrize(("name", "slips"), [("clean", set()), ("slips", EXAMPLE_SLIPS)])
def test_the_example_in_capitals_has_the_same_findings(examples, name, slips):
    text = (examples / f"tamarack-{name}.txt").read_text(encoding="utf-8")
    assert set(blamed(audit_of(text.upper()))) == slips
