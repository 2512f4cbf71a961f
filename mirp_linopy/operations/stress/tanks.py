"""A tank's level through a run: what fits into it, what it loses, and which call is to blame."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.references import routine
from mirp_linopy.operations.stress.layout import INSTANT, NOBODY, Record, State
from mirp_linopy.problems.general.tolerances import TIME_TOLERANCE

HALVINGS = 30


@routine
def follow(s: State, run: int, tank: int, until: float) -> None:
    """Bring the tank up to a moment before which no further pumping will begin."""
    _walk(s, run, tank, s.levels[run, tank], until, NEVER)


@routine
def close(s: State, run: int, tank: int) -> None:
    level = s.levels[run, tank]
    follow(s, run, tank, s.horizon)
    s.curves[run, tank, s.curves.shape[2] - 1] = level.last
    if level.first < level.end:  # The call that it waits for comes after the horizon.
        level.delay_cause = s.pumpings[level.first].delay_cause
    _blame(s, run, tank, level)
    s.costs[run] += level.cost + s.tanks[tank].loss_cost * level.lost


@routine
def what_fits(s: State, run: int, transfer: Record, begins: float, quantity: float) -> float:
    """The most of `quantity` that keeps the tank in its limit, beside the pumps that run there."""
    if _overshoot(s, run, transfer, begins, quantity) <= s.tolerance:
        return quantity
    fits = 0.0
    for _ in range(HALVINGS):
        middle = (fits + quantity) / 2
        if _overshoot(s, run, transfer, begins, middle) <= 0:
            fits = middle
        else:
            quantity = middle
    return fits


@routine
def pump(s: State, level: Record, transfer: Record, begins: float, quantity: float) -> Record:
    pumping = s.pumpings[level.end]
    level.end += 1
    ends = begins + quantity * transfer.pace
    if begins <= s.horizon + TIME_TOLERANCE:
        begins = min(max(begins, 0.0), s.horizon - INSTANT)
    pumping.begins, pumping.ends = begins, max(ends, begins + INSTANT)
    pumping.quantity, pumping.missing = quantity, transfer.quantity - quantity
    return pumping


@routine
def _overshoot(s: State, run: int, transfer: Record, begins: float, quantity: float) -> float:
    s.trial[0] = s.levels[run, transfer.tank]
    level = s.trial[0]
    since, until = pump(s, level, transfer, begins, quantity).begins, 0.0
    for row in range(level.first, level.end):
        until = max(until, s.pumpings[row].ends)
    return _walk(s, run, transfer.tank, level, min(until, s.horizon), since)


@routine
def _walk(s: State, run: int, tank: int, level: Record, until: float, since: float) -> float:
    """From kink to kink. In a trial, return how far the level passes the high limit from `since`.

    As in the rules, a level rests on a soft limit, and passes through a hard one.
    """
    soft, real, overshoot = s.tanks[tank].soft, since == NEVER, -NEVER
    while level.now < until:
        begin = level.now
        step = int(begin * s.steps)
        period, end = step // s.steps, min(until, (step + 1) / s.steps)
        for row in range(level.first, level.end):
            pumping = s.pumpings[row]
            if pumping.ends > begin:
                end = min(end, pumping.begins if pumping.begins > begin else pumping.ends)
        limits = s.limits[tank, period]
        first = _unlimited(s, level, begin)
        level.settled -= s.rates[run, tank, period] * (end - begin)
        last = _unlimited(s, level, end)
        before = max(level.lost, limits.low - first)
        level.lost = max(before, limits.low - last)
        resting = 0.0  # The time for which it lies on a soft limit.
        if soft:
            if level.lost > before and first > last:
                resting = (end - begin) * (level.lost - before) / (first - last)
            first, last = first + before, last + level.lost
        level.now, level.last = end, last
        beyond = max(first, last) - limits.high
        if begin >= since:
            overshoot = max(overshoot, beyond)
        if real:
            if begin * s.steps == step:
                s.curves[run, tank, step] = first
            level.excess = max(level.excess, beyond)
            level.cost += (end - begin - resting) * _cost(s.tanks[tank], limits, first, last)
            level.cost += resting * _cost(s.tanks[tank], limits, last, last)
            _finish_pumpings(s, run, tank, level)
    return overshoot


@routine
def _unlimited(s: State, level: Record, moment: float) -> float:
    total = level.settled
    for row in range(level.first, level.end):
        pumping = s.pumpings[row]
        if moment >= pumping.ends:
            total += pumping.quantity
        elif moment > pumping.begins:
            total += pumping.quantity * (moment - pumping.begins) / (pumping.ends - pumping.begins)
    return total


@routine
def _cost(tank: Record, limits: Record, first: float, last: float) -> float:
    """Of holding and safety for one period, while the level moves from `first` to `last`."""
    cost = tank.holding * (first + last) / 2
    if tank.safety_cost:
        cost += tank.safety_cost * _mean_above_0(limits.safe_low - first, limits.safe_low - last)
        cost += tank.safety_cost * _mean_above_0(first - limits.safe_high, last - limits.safe_high)
    return cost


@routine
def _mean_above_0(first: float, last: float) -> float:
    above = max(first, 0.0) + max(last, 0.0)
    return above * above / (2 * (abs(first) + abs(last))) if above > 0 else 0.0


@routine
def _finish_pumpings(s: State, run: int, tank: int, level: Record) -> None:
    while level.first < level.end and s.pumpings[level.first].ends <= level.now:
        pumping = s.pumpings[level.first]
        level.first += 1
        level.settled += pumping.quantity
        level.delay_cause = pumping.delay_cause
        _blame(s, run, tank, level)
        if pumping.missing > s.tolerance:
            level.owed += pumping.missing
            level.cargo_cause = pumping.cargo_cause


@routine
def _blame(s: State, run: int, tank: int, level: Record) -> None:
    """New losses go first to cargo that never came, and then to the call that was awaited."""
    loss = level.lost - level.blamed
    if loss <= s.tolerance or not s.tanks[tank].counts:
        return
    level.blamed = level.lost
    never_came = min(loss, level.owed)
    if never_came > 0:
        level.owed -= never_came
        s.visits[run, level.cargo_cause].blame += never_came
    if level.delay_cause != NOBODY:
        s.visits[run, level.delay_cause].blame += loss - never_came
