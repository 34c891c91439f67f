"""Which loss limit a mention speaks of: an earlier year's, or the one that the filing arrives at."""

from __future__ import annotations

from collections import Counter

from tieout.checks.anatomy.exhibits.hazard_table import HazardTable
from tieout.checks.anatomy.exhibits.timeline import timelines, trended
from tieout.checks.anatomy.prose import Span
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.words import first_of_each_value, same_number
from tieout.checks.formulas.averages import stated_averages
from tieout.checks.formulas.mentions import LimitMention, limit_mentions
from tieout.model import Figure

_MOST_LIMITS = 3  # that are tried for an exhibit that names none of its own


def limits_at(date: Figure, scope: Scope) -> list[Figure]:
    """Those dated as it is, by the year or by the day, come first."""
    span = Span(date, date, 0, 0)
    rows = [(t, row, limit) for t in timelines(scope) for row, limit in t.column(t.limit)]
    found = [(t.date(row, t.start), limit) for t, row, limit in rows if span.holds(t.date(row, t.start))]
    return [limit for _, limit in sorted(found, key=lambda pair: pair[0].kind is not date.kind)]


def is_past(mention: LimitMention, scope: Scope) -> bool:
    effective = scope.document.identity.effective
    last_rows = (timeline.date(timeline.rows[-1], timeline.start).number for timeline in timelines(scope))
    latest = effective.year if effective else int(max(last_rows, default=0))
    return mention.date is not None and mention.date.number < latest


class CurrentLimit:
    """What a document prints of the limit for its own filing."""

    def __init__(self, scope: Scope) -> None:
        self.selected = [timeline.selected for timeline in timelines(scope) if timeline.selected]
        averaged = [figure for _, figure in stated_averages(scope)]
        self.worked = [*self.selected, *averaged, *(timeline.limits[-1] for timeline in trended(scope))]
        self.mentions = [m for m in limit_mentions(scope) if m.figure not in self.worked and not is_past(m, scope)]
        self.witnesses = self._witnesses()

    def _witnesses(self) -> list[Figure]:
        """One mention of each limit that is named twice: a heading or a title, for choice."""
        counts = Counter(mention.figure.value for mention in self.mentions)

        def rank(mention: LimitMention) -> tuple[int, bool, bool]:
            return -counts[mention.figure.value], not mention.is_heading, mention.passage.text.endswith(".")

        firsts = first_of_each_value([mention.figure for mention in sorted(self.mentions, key=rank)])
        repeated = [figure for figure in firsts if counts[figure.value] > 1]
        return repeated if repeated or self.worked else firsts[:1]

    def sources(self, figure: Figure) -> list[Figure]:
        """What a mention could be repeating."""
        return [source for source in (*self.worked, *self.witnesses) if source is not figure]

    def repeated_sources(self, figure: Figure) -> list[Figure]:
        """Those that other mentions agree on."""
        others = [witness for witness in self.witnesses if witness is not figure]
        return [source for source in self.sources(figure) if any(same_number(source, other) for other in others)]

    def stands_alone(self, figure: Figure) -> bool:
        """It speaks for a limit that nothing works out, or for one on another benefit level."""
        rebased = any(other.is_on_another_basis for other in self.mentions if other.figure.value == figure.value)
        return figure in self.witnesses and (rebased or not self.worked)

    def may_be_selection(self, figure: Figure) -> bool:
        """No table prints a selection, so the words may be making it."""
        return not self.selected and (figure in self.witnesses or not self.witnesses)


def limits_of(exhibit: HazardTable, scope: Scope) -> list[Figure]:
    """The limit its ratios are at: in its own heading or title, or else the limits that the words name most."""
    table = exhibit.table
    own = {figure for passage in (table.title, *table.headings) for figure in passage.figures}
    mentions = [mention.figure for mention in limit_mentions(scope)]
    counts = Counter(figure.value for figure in mentions)
    ranked = sorted(mentions, key=lambda figure: (figure not in own, -counts[figure.value]))
    if not own.isdisjoint(mentions):
        return ranked[:1]
    return first_of_each_value(ranked)[:_MOST_LIMITS]
