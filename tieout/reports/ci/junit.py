"""JUnit XML: a case for each finding, and one for each rule that a file passes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tieout.model import Audit
from tieout.reports import wording
from tieout.reports.run import Run
from tieout.reports.safety import visible

_OUTCOMES = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def render(run: Run) -> Iterator[str]:
    suites = Element("testsuites", name=wording.TOOL)
    suites.extend(_suite(audit, run) for audit in run)
    for name in ("tests", *_OUTCOMES):
        suites.set(name, str(sum(int(suite.attrib[name]) for suite in suites)))
    indent(suites)
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(suites, encoding="unicode")}\n'


def _suite(audit: Audit, run: Run) -> Element:
    suite = Element("testsuite", name=visible(audit.name))
    properties = SubElement(suite, "properties")
    facts = [("tool", wording.TOOL), ("coverage", wording.coverage(audit.coverage))]
    facts += [("file", line) for line in wording.file_lines(audit)] + [("stale waiver", w) for w in run.stale_waivers]
    for name, value in facts:
        SubElement(properties, "property", name=name, value=visible(value))
    seen: Counter[tuple[str, str]] = Counter()

    def case(file: str, name: str, outcome: str = "", message: str = "", lines: tuple[str, ...] = ()) -> None:
        file, name = visible(file), visible(name)
        seen[file, name] += 1
        numbered = f"{name} #{seen[file, name]}" if seen[file, name] > 1 else name
        element = SubElement(suite, "testcase", classname=file, name=numbered)
        if outcome:
            inner = SubElement(element, outcome, {"message": visible(message)} if outcome != "system-out" else {})
            inner.text = "\n".join(map(visible, lines))

    for finding in audit.results:
        place = finding.figure.place
        outcome = "failure" if run.fails(finding) else "skipped" if finding.waived else "system-out"
        lines = (f"{finding.severity} at {place}", *wording.in_full(finding).split("\n"))
        case(place.file, "{}: {} against {}".format(*finding.key), outcome, finding.message, lines)
    failed = {(finding.figure.place.file, finding.rule) for finding in audit.results}
    held = {(entry.figure.place.file, entry.rule) for entry in audit.entries if entry.outcome is None}
    for file, rule in sorted(held - failed):
        case(file, rule)
    for problem in audit.problems:
        case(audit.name, "could be audited", "error", problem)
    if gaps := wording.unchecked_lines(audit)[len(audit.problems) :]:
        case(audit.name, "not checked", "skipped", wording.counted(len(gaps), "item"), tuple(gaps))
    suite.set("tests", str(seen.total()))
    for name, tag in _OUTCOMES.items():
        suite.set(name, str(len(suite.findall(f"testcase/{tag}"))))
    return suite
