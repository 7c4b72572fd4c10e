"""What is said where no choice of upgrades gave a timetable."""

from dataclasses import replace
from math import inf

from spi.explain.diagnose import leftovers
from spi.explain.proofs.causes import cheap_causes
from spi.planning.job import Job
from spi.planning.stages import reasons
from spi.planning.stages.reasons import Context, Refusal
from spi.planning.upgrades.choice import Choice
from spi.planning.upgrades.cures import Cure, findings_of
from spi.planning.upgrades.hitting import Upgrades


def built_to_explain(choice: Choice) -> Upgrades:
    """A repair must be affordable, so under a budget it does without upgrades."""
    every = frozenset(choice.scenario.upgrades)
    is_affordable = choice.most is None or choice.fitting.cost(every) <= choice.most
    return every if is_affordable else frozenset()


def why_no_choice(choice: Choice, job: Job) -> Refusal:
    """The job has those upgrades built."""
    fitting, built = choice.fitting, frozenset(job.scenario.built)
    job.failure = fitting.failure_with(built)
    if built:
        return _explained(job, Context(", even with every upgrade"))
    if fitting.bound <= (inf if choice.most is None else choice.most):
        remark = "No timetable was found within the budget before the search ended; one may exist."
        result = job.gate.failure([remark])
        explanation = reasons.with_scene(job, leftovers(reasons.broken(job)))
        return Refusal(replace(result, explanation=explanation))
    cure = None
    if best := fitting.best:
        cost = fitting.cost(best)
        remark = f"Upgrades that cost {cost:,.12g} would cure that; use --budget {cost:.12g}."
        cure = Cure(findings_of(choice.scenario, best), remark)
    return _explained(job, Context(f" within the budget of {choice.most:,.12g}", cure))


def _explained(job: Job, context: Context) -> Refusal:
    """With runs kept, other upgrades were only tried at the kept times."""
    cause = next(cheap_causes(job.scenario), None)
    if cause is None:
        return reasons.why_none(job, context)
    trials, is_general = reasons.time_to_explain(job), bool(job.scenario.built) or not job.held
    return reasons.explained(job, cause, trials, is_general=is_general, context=context)
