"""What the links of a computed plan cost, and what others would."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railslack.engine.graph.minima import with_handover_s
from railslack.engine.plan.links import OUTSIDE, Kind
from railslack.engine.propagation import incremental as inc
from railslack.engine.propagation.candidates import Candidates, Handovers, hand_over, price_candidates
from railslack.engine.propagation.sensitivity import Sensitivities, sensitivities
from railslack.engine.propagation.tracing import BANDS
from railslack.engine.whatif.passes import Passes
from railslack.engine.whatif.store import empty_rows

# Of departures with their handovers, held at once.
_MOST_VALUES = 1 << 23


@dataclass(frozen=True, eq=False)
class Pricing:
    passes: Passes
    rows: inc.Rows  # by event

    @cached_property
    def sensitivities(self) -> Sensitivities:
        return sensitivities(
            self.passes.network, self.passes.options, self.passes.network.graph.activities.kind >= Kind.VEHICLE
        )

    def prices_s(
        self, source: np.ndarray, target: np.ndarray, slack_s: np.ndarray, *, apart: bool = False
    ) -> np.ndarray:
        """Estimate the cost of links with slack of 0 or more. `apart` takes no notice of the crew links there are."""
        twin_slack_s = self._twin_slack_s(source, target, apart)
        # Days that lie a high power of two apart have nearly the same factor, which feeder and connector must share.
        days = (
            min(self.passes.samples & -self.passes.samples, self.passes.samples // 2)
            if self.passes.network.day_sd
            else 1
        )
        return self._priced_s(Candidates(source, target, self.rows, target, slack_s, twin_slack_s, days * apart))

    def boarding_prices_s(
        self, source: np.ndarray, target: np.ndarray, slack_s: np.ndarray, handover_s: np.ndarray
    ) -> np.ndarray:
        """Like `prices_s`, with the dwell that each handover uses up. A shift's first boarding comes from OUTSIDE."""
        graph, a = self.passes.network.graph, self.passes.network.graph.activities
        own = self.passes.own_activity[target]
        lost_s = np.where(
            a.kind[own] == Kind.DWELL, with_handover_s(a.minimum_s[own], handover_s) - a.minimum_s[own], 0
        )
        left_s, twin_slack_s = graph.slack_s[own] - lost_s, self._twin_slack_s(source, target, False)
        twin_slack_s = np.where(source == a.source[own], np.minimum(twin_slack_s, left_s), twin_slack_s)
        cost_s = np.zeros(len(target))

        def add_links(links: np.ndarray, waiting: inc.Rows, row: np.ndarray) -> None:
            links, row = links[source[links] != OUTSIDE], row[source[links] != OUTSIDE]
            columns = source[links], target[links], waiting, row, slack_s[links], twin_slack_s[links]
            cost_s[links] += self._priced_s(Candidates(*columns, 0))

        plain, relieved = np.flatnonzero(lost_s <= 0), np.flatnonzero(lost_s > 0)
        add_links(plain, self.rows, target[plain])
        # Many links share a departure and a handover, which is then computed once.
        relieved = relieved[np.lexsort((left_s[relieved], target[relieved]))]
        is_new = (np.diff(target[relieved], prepend=-1) != 0) | (np.diff(left_s[relieved], prepend=np.inf) != 0)
        distinct, row = relieved[is_new], np.cumsum(is_new) - 1
        for start in range(0, len(distinct), at_once := max(_MOST_VALUES // self.passes.width, 1)):
            some = distinct[start : start + at_once]
            rows, each_s = self._handed_over(target[some], left_s[some])
            part = slice(*np.searchsorted(row, [start, start + at_once]))
            cost_s[relieved[part]] = each_s[row[part] - start]
            add_links(relieved[part], rows, row[part] - start)
        return cost_s

    def _handed_over(self, target: np.ndarray, slack_s: np.ndarray) -> tuple[inc.Rows, np.ndarray]:
        """Return these departures with only this much slack in their dwells, and what that costs."""
        width, (sampled, grid) = self.passes.width, self.passes.model.graphs
        rows = empty_rows(len(target), len(target) * width)._replace(start=np.arange(len(target)) * width)
        handovers = Handovers(target, self.passes.own_activity[target], slack_s, rows, np.empty(len(target)))
        copies = sampled._replace(slack_s=sampled.slack_s.copy()), grid._replace(merged_slack=grid.merged_slack.copy())
        model = self.passes.model._replace(graphs=inc.Graphs(*copies))
        with self.passes.workspace() as (scratch, _):
            hand_over(model, self.rows, self.sensitivities.worth, scratch, handovers, self._work())
        return rows, handovers.cost_s

    def _twin_slack_s(self, source: np.ndarray, target: np.ndarray, apart: bool) -> np.ndarray:
        """Return the least slack of the links that join the same events already."""
        graph, a = self.passes.network.graph, self.passes.network.graph.activities
        held = np.flatnonzero((a.kind >= Kind.VEHICLE) & np.isinf(a.max_wait_s) & ((a.kind != Kind.CREW) | (not apart)))
        held = held[np.lexsort((graph.slack_s[held], a.source[held], a.target[held]))]
        pairs, wanted = np.append(a.target[held] << 32 | a.source[held], 1 << 62), target << 32 | source
        at, own = np.searchsorted(pairs, wanted), self.passes.own_activity[target]
        # A crew that stays aboard has the train's dwell for its twin.
        dwell_s = np.where(a.source[own] == source, graph.slack_s[own], np.inf)
        return np.minimum(np.where(pairs[at] == wanted, np.append(graph.slack_s[held], np.inf)[at], np.inf), dwell_s)

    def _work(self) -> np.ndarray:
        return np.empty((7, max(self.passes.samples, BANDS)), np.float32)

    def _priced_s(self, links: Candidates) -> np.ndarray:
        cost_s, work = np.empty(len(links.source)), self._work()
        price_candidates(
            self.rows, links, self.passes.samples, self.passes.model.step_s, self.sensitivities.worth, work, cost_s
        )
        return cost_s
