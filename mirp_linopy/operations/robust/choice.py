"""The plans that a robust solve has found, judged on the same runs, and the best of them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mirp_linopy.core.plan import Plan
from mirp_linopy.core.printing import number, percent
from mirp_linopy.core.units import money_scale
from mirp_linopy.operations.stress.risks import measure_risks
from mirp_linopy.operations.stress.schedule import make_schedule

# No `stress` has this seed, so a user's own runs are always fresh.
RUNS, SEED = 200, 2**31
# A plan is chosen as if this share of the plain plan's shortfall were worth the whole premium.
WORTH_THE_PREMIUM = 0.2
# A missed commitment counts as this share of the premium.
MISS_SHARE = 0.5
# Even without a premium, of plans that cost the same the safer is better.
LEAST_PREMIUM = 1e-3
CAUTION_STEP = 2.5


@dataclass(frozen=True)
class Candidate:
    """lateness: the root mean square of the periods by which its calls' work begins late."""

    plan: Plan
    shortfall: float
    misses: float
    lateness: float

    @classmethod
    def judged(cls, plan: Plan, full: xr.Dataset, threads: int) -> "Candidate":
        risks = measure_risks(make_schedule(full, plan.calls), RUNS, SEED, threads)
        delay = (full.delay_spread.sel(port=risks.call_port) / full.period_hours).values
        squares = (risks.lateness.values + delay) ** 2 + risks.lateness_spread.values**2 + delay**2
        lateness = float(np.sqrt(squares.sum() / max(len(squares), 1)))
        return cls(plan, float(risks.shortfall.mean()), float(risks.miss_chance.sum()), lateness)

    @property
    def cost(self) -> float:
        return self.plan.objective + self.plan.run.get("change_term", 0)


class Choice:
    """price: of a unit of expected shortfall; 0 if there is none to save.

    caution: how hard the next round should try, by how the earlier ones did.
    comes_early: whether it should also keep away from the deadlines of commitments.
    token_cost: an amount too small to decide anything.
    """

    def __init__(self, plain: Candidate, premium: float) -> None:
        assert plain.plan.verdict
        self.plain, self.candidates = plain, [plain]
        self.caution, self._step, self.comes_early = 1.0, CAUTION_STEP, True
        # Revenue would only hide the size of what is paid.
        self._paid = plain.plan.objective - min(plain.plan.verdict.costs["revenue"], 0)
        self._allowance = premium * self._paid
        money = max(premium, LEAST_PREMIUM) * max(self._paid, money_scale(plain.plan.instance))
        self._miss_price, self.token_cost = MISS_SHARE * money, 1e-4 * money
        self.price = money / (WORTH_THE_PREMIUM * plain.shortfall) if plain.shortfall else 0.0

    @property
    def best(self) -> Candidate:
        affordable = (each for each in self.candidates if self._extra(each) <= self._allowance)
        return min(affordable, key=self._score)

    def add(self, candidate: Candidate) -> None:
        self.candidates.append(candidate)
        much_is_left = candidate.shortfall > WORTH_THE_PREMIUM * self.plain.shortfall
        if self._extra(candidate) > self._allowance:
            direction = -1
        elif much_is_left and self._extra(candidate) < self._allowance / 2:
            direction = 1
        else:
            return
        if direction * (self.caution - 1) < 0:  # The last step went too far.
            self._step **= 0.5
        self.caution *= self._step**direction

    def account(self) -> tuple[str, dict[str, float]]:
        """A note and the run's facts."""
        plain, best = self.plain, self.best
        facts = {
            "expected_shortfall": best.shortfall,
            "plain_shortfall": plain.shortfall,
            "plain_objective": plain.plan.objective,
        }
        if not plain.shortfall:
            return f"The plain plan has no shortfall in {RUNS} runs, so it is kept.", facts
        if best is plain:
            return (
                f"The plain plan is kept, with an expected shortfall of {number(plain.shortfall)}. "
                "No safer one was found that is worth its cost. Raise the premium or the time."
            ), facts
        extra = best.plan.objective - plain.plan.objective
        share = f" ({percent(abs(extra) / self._paid)})" if self._paid else ""
        return (
            f"The expected shortfall is {number(best.shortfall)}, where the plain plan's is "
            f"{number(plain.shortfall)}. This plan costs {number(abs(extra))}{share} "
            f"{'more' if extra >= 0 else 'less'}."
        ), facts

    def _score(self, each: Candidate) -> tuple[bool, float]:
        """Plans that halve the shortfall come first."""
        risk = self.price * each.shortfall + self._miss_price * each.misses
        return each.shortfall > self.plain.shortfall / 2, each.cost + risk

    def _extra(self, candidate: Candidate) -> float:
        """A round may find a plan that is cheaper than the plain one, which then sets the mark."""
        return candidate.cost - min(each.cost for each in self.candidates)
