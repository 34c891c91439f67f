"""The figures that a filing exists to state, and what each rests on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.blame import Web
from tieout.model import Conclusion, Figure, Finding, Name, Status


def conclusions(
    filing: Filing, web: Web, names: Mapping[Figure, Name], statuses: Mapping[Figure, Status], findings: list[Finding]
) -> Iterator[Conclusion]:
    moved = {effect.figure: effect.value for finding in findings for effect in finding.effects}
    for figure, name in names.items():
        limit = any(
            one.claim.subject == "the filing's loss limit" and not one.claim.is_copy for one in web.results[figure]
        )
        if limit or (figure in filing.cells and re.search(r"indicated.*change", f"{name.row} {name.column}", re.I)):
            behind = [figure]
            for step in behind:
                behind += [f for one in web.results[step][:1] for f in one.claim.inputs if f not in behind]
            steps = tuple(f for f in behind[1:] if statuses[f] in (Status.VERIFIED, Status.FLAGGED))
            inputs = tuple(f for f in behind[1:] if f not in steps)
            subject = "the filing's loss limit" if limit else filing.describe(figure)
            yield Conclusion(subject, figure, statuses[figure], moved.get(figure), steps, inputs)
