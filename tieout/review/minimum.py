"""The least that an audit must verify, so that a change of layout cannot quietly empty it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal

from tieout.model import Audit, Gap, Place, Status


@dataclass(frozen=True)
class Minimum:
    count: int = 0
    percent: Decimal = Decimal(0)  # of all the filing's figures

    @staticmethod
    def parse(text: str) -> Minimum:
        """A count such as 500, or a share such as 60%."""
        text = text.strip()
        if re.fullmatch(r"[0-9]+", text):
            return Minimum(count=int(text))
        if (share := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?%", text)) and Decimal(share[1]) <= 100:
            return Minimum(percent=Decimal(share[1]))
        raise ValueError(f"{text!r} is neither a count of figures, such as 500, nor a share of them, such as 60%")

    def applied(self, audit: Audit) -> Audit:
        """The audit, made incomplete if it falls short."""
        verified, figures = audit.coverage[Status.VERIFIED], len(audit.statuses)
        needed = max(self.count, math.ceil(self.percent * figures / 100))
        if verified >= needed:
            return audit
        asked = f"{self.percent}%, which is {needed:,}" if self.percent else f"{needed:,}"
        reason = f"too little was verified: {verified:,} of {figures:,} figures, where the minimum is {asked}"
        return replace(audit, gaps=(Gap(reason, Place(audit.name), fault=True), *audit.gaps))


NO_MINIMUM = Minimum()
