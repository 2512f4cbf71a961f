"""The search as the pipeline sees it: annealing, with niches or a beam search where they apply."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.population import Population
from mirp_linopy.search.annealing.schedule import COOLING, REHEAT_SHARE, Schedule
from mirp_linopy.search.annealing.searcher import AnnealingSearcher
from mirp_linopy.search.contract import Effort, Unsupported
from mirp_linopy.search.mirplib.aiming import Aiming
from mirp_linopy.search.mirplib.beam.halving import BeamBudget, SuccessiveHalving, beam_applies
from mirp_linopy.search.mirplib.chain import RouteChain
from mirp_linopy.search.mirplib.data import make_data, make_nodes, unsupported_rules
from mirp_linopy.search.mirplib.growing import Growth, is_long
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.niches import Niches
from mirp_linopy.search.mirplib.routes import Routes, starting_routes, to_calls
from mirp_linopy.search.mirplib.sharing import Sharing
from mirp_linopy.search.mirplib.tuning import tune

BEAM_SHARE, GROWING_SHARE = 0.75, 0.9
# Growth is the surer way to a first plan, so a long horizon gives the quick cycles less time.
LONG_HORIZON_HURRY = 5
POLISHING = (0.85, 1.3)  # The beam's plans are too good to be melted.
# The last of the budget goes far colder, where only the small costs that break ties still count.
QUENCHING, QUENCH_SHARE = (1.0, 2.4), 0.2
# Niches take this share of the budget, if that pays for enough trials to be worth it.
NICHE_SHARE, FEWEST_TRIALS = 0.45, 40
# Where sizes can trade regions, the long cycle has at least so many members, to try several ways.
TRADING_MEMBERS = 8
AIMING_SHARE = 0.23  # It comes out of the long cycle's share, as the trials need all of theirs.


class MirplibSearcher(AnnealingSearcher[Routes]):
    """With `split_visits`, several calls in a region may share a cargo. Without, one moves it."""

    def __init__(
        self, instance: xr.Dataset, calls: pd.DataFrame | None, seed: int, *, split_visits: bool
    ) -> None:
        if rules := unsupported_rules(instance):
            raise Unsupported(f"The search has no rule for {' or '.join(rules)}.")
        data = make_data(instance, split_visits)
        if data.loading_ports in (0, data.port_count):
            raise Unsupported("The search needs a loading and a discharging port.")
        start = starting_routes(instance, data, calls)
        if start is None:
            raise Unsupported("The search finds no way for a vessel to complete its first visit.")
        self.instance, self.data, self.nodes = instance, data, make_nodes(instance)
        self.start, self.tuning = start, tune(data, self.nodes)
        population = Population(self.new_chain, start, seed, self.tuning.lengths, data.negligible)
        self.sharing, self.beam = Sharing(data, self.tuning.voyage), None
        if beam_applies(data):
            self.beam = SuccessiveHalving(population, data, self.nodes, self.tuning.voyage, seed)
        super().__init__(population, is_plan=calls is not None)

    def new_chain(self, data: ProblemData | None = None) -> RouteChain:
        """Under other costs, if given `data`."""
        return RouteChain(data or self.data, self.nodes, self.tuning, self.start)

    def to_calls(self, solution: Routes) -> pd.DataFrame:
        return to_calls(self.instance, solution)

    def first_plan(self, effort: Effort, seconds: float) -> Iterator[None]:
        hurry = LONG_HORIZON_HURRY if is_long(self.data, self.tuning) else 1
        yield from super().first_plan(effort, seconds / hurry)

    def improve(self, effort: Effort, seconds: float) -> Iterator[None]:
        population = self.population
        schedule = Schedule(population, effort, seconds)
        if beam := self.beam:  # It needs no first plan, and its plans are better than grown ones.
            annealed = population.best.cost
            moves_left = schedule.part(BEAM_SHARE)
            yield from beam.run(BeamBudget(effort.pool, schedule.batch, moves_left, effort.stop))
            if population.best.cost < annealed:
                yield from schedule.cycle(1.0, [found.solution for found in beam.found], POLISHING)
                return
        if population.best.cost >= NEVER and is_long(self.data, self.tuning):
            growth = Growth(population, self.data, self.nodes, self.tuning)
            yield from growth.run(self.start, effort, schedule.batch, schedule.part(GROWING_SHARE))
            yield from schedule.reheat(share=0.5)
        else:
            yield from self._anneal(schedule)
        if population.best.cost < NEVER:
            yield from schedule.cycle(1.0, [population.best.solution], QUENCHING)

    def _anneal(self, schedule: Schedule[Routes]) -> Iterator[None]:
        niches = Niches(self.population, self.sharing, self.tuning.calls, self.new_chain)
        affordable = NICHE_SHARE * schedule.moves_left() / niches.trial_moves
        niche_share = NICHE_SHARE * (self.data.split_visits and affordable >= FEWEST_TRIALS)
        aiming = Aiming(self.population, self.start, self.new_chain, self.sharing, self.tuning)
        aiming_share = AIMING_SHARE * (niche_share > 0 and aiming.applies)
        later = aiming_share + niche_share + REHEAT_SHARE
        fewest = TRADING_MEMBERS if niche_share and self.sharing.can_trade else 1
        yield from schedule.cycle(1 - later, [self.start], COOLING, fewest=fewest)
        if niche_share:
            until_reheat = schedule.part(1 - REHEAT_SHARE / later)
            for member in self.population.members:
                niches.keep(member)
            if aiming_share:
                moves_left = schedule.part(aiming_share / later)
                yield from aiming.run(schedule.effort, moves_left, niches.keep)
            yield from niches.explore(schedule.effort, 4 * schedule.batch, until_reheat)
        yield from schedule.reheat(niches.ranked(), 1 - QUENCH_SHARE)
