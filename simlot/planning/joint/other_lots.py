"""Try other lots than those timed so far, and keep them where they are cheaper once timed."""

from simlot.planning.joint.search import better_lots
from simlot.planning.releases.objective import Scored
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.planning.request import STEPS, GroupPlans
from simlot.runtime.effort import Effort


def try_joint_lots(
    optimizer: ReleaseOptimizer, best: Scored, found: GroupPlans, effort: Effort
) -> tuple[ReleaseOptimizer, Scored]:
    """The joint search's proposals."""
    found.bound, found.optimal = None, False
    scenario, total = optimizer.lots.scenario, optimizer.total(best)
    prices = optimizer.rough.unmet_prices(best.timing)
    # A unit short for a period is priced like a unit not met in its period.
    backlog_costs = {
        optimizer.lots.items[item]: prices[item] for item in optimizer.rough.allowed_unmet
    }
    searching = effort.share(0.5 if optimizer.sampled else 0.9)
    stages = better_lots(scenario, found.plan, backlog_costs, optimizer.rng, searching)
    for stage, proposals in enumerate(stages):
        for lots in proposals[:1] if optimizer.sampled else proposals:
            if effort.budget.expired and lots is not proposals[0]:
                break
            seconds = (0.25 if optimizer.sampled else 0.02) * effort.seconds
            rival = ReleaseOptimizer(scenario, lots, optimizer.seed, optimizer.effort)
            scored = rival.refined(Effort(seconds, effort.budget.share(0.2), effort.meter))
            if (cost := rival.total(scored)) < total - 1e-9 * abs(total):
                optimizer, best, total = rival, scored, cost
                found.plan = rival.lots.plan(scored.timing)
        if found.others:
            found.others |= dict.fromkeys(STEPS[2 + stage :], found.plan)
    return optimizer, best
