from tests.helpers import accusations, audit_of
from tieout.checks.rules.catalogue import RULES
from tieout.review import waivers

# 30,210 / 48,530 is 62.3%.
RATIOS = """
Year   Earned Premium   Incurred Losses   Loss Ratio
2027   41,257           25,126            60.9%
2028   44,903           31,387            69.9%
2029   48,530           30,210            82.3%
2030   52,118           28,665            55.0%
2031   55,642           40,285            72.4%
"""


def test_a_waiver_holds_when_another_rule_takes_its_finding_over():
    audit = audit_of(RATIOS, waivers=(waivers.Waiver("relation", "82.3%", "62.3%", "Raised with the filer"),))
    (finding,) = accusations(audit)
    assert (finding.rule, finding.waived, audit.stale_waivers) == ("identity", "Raised with the filer", ())


def test_a_waiver_for_an_unrelated_rule_does_not():
    audit = audit_of(RATIOS, waivers=(waivers.Waiver("total", "82.3%", "62.3%", "Raised with the filer"),))
    assert ([finding.waived for finding in accusations(audit)], len(audit.stale_waivers)) == ([None], 1)


def test_the_rules_that_took_findings_over_exist():
    assert {name for new, old in waivers._FORMERLY.items() for name in (new, *old)} <= set(RULES)
