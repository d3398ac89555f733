"""From a claim to its status: a search for a counterexample first, then the proof."""

from collections.abc import Mapping
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

from lpcheck.claims.definition import Definition
from lpcheck.claims.domains import Point, words
from lpcheck.claims.evaluation import ClaimError, Run, blame, source_file
from lpcheck.claims.printing import as_text
from lpcheck.claims.result import Result
from lpcheck.exact.interruption import Interrupted
from lpcheck.search.engine import SMALL_SPACE, Goal, search
from lpcheck.search.outcome import SearchResult
from lpcheck.search.space import Space

from .budget import Budget
from .extremes import points_near
from .record import Derivation, Step
from .scrutiny import Scrutiny, is_affordable
from .steps import Proof, StepFailed
from .tracing import Trace, goals_agree, hypotheses_agree, symbols_of, trace

Plan = tuple[Mapping[str, object], int, Goal]
"""A scan to be made: its ranges, its size and its goal."""

SCAN_POINTS = 400
_SCAN_SHARE = {True: 0.5, False: 0.75}
"""Of the time, by whether a proof follows. A counterexample takes more, to be simplified and certified."""
_TRACE_SHARE = 0.25
_MODEL_SECONDS = 10
_ONLY_FEASIBLE = "; only where the LP is feasible"
_UNKNOWNS = "Unknowns."
_LEMMA_POINTS = 60
_COMPARED_POINTS = 4
_DISAGREES = (
    "At {} the claim computes one thing on numbers and another on symbols. Write each float in it as a "
    "Fraction, and do not branch on a parameter's type."
)
_being_proved: ContextVar[tuple[Definition, ...]] = ContextVar("lpcheck_being_proved", default=())


def prove(claim: Definition, seconds: float | None, scan: SearchResult | None = None) -> Derivation:
    """`seconds` limits the whole of the work, and `scan` is a search that has been made already."""
    return derive(claim, Budget(seconds), scan or (claim.ranges, SCAN_POINTS, "first"))


def derive(claim: Definition, budget: Budget, scan: SearchResult | Plan) -> Derivation:
    traced, cut_short = _traced(claim, budget), ""
    if not isinstance(scan, SearchResult):
        is_provable = traced is not None and (claim.argument is not None or not traced.optima)
        part = budget.part(_SCAN_SHARE[is_provable])
        scan = _scanned(claim, scan, part)
        if part.is_spent and not scan.exhaustive and scan.verdict != "violated":
            cut_short = f"The limit of {budget.limit} cut the scan short."
    found = Derivation(
        claim=claim.id,
        statement=claim.statement,
        status="undecided",
        domain=domain_of(claim) + _ONLY_FEASIBLE * bool(scan.counts["infeasible"]),
        hypotheses=tuple(map(as_text, traced.hypotheses)) if traced else (),
        scan=scan,
        steps=_stated(traced),
        out_of_time=cut_short,
    )
    found = _settled(claim, traced, scan, budget, found)
    if budget.is_spent and found.status != "refuted" and not cut_short:
        return replace(found, out_of_time=f"The limit of {budget.limit} cut the work short.")
    return found


def domain_of(claim: Definition) -> str:
    domains = claim.domains.items()
    parts = [f"{'integer ' * domain.whole}{domain.describe(name)}" for name, domain in domains]
    return ", ".join(parts) or "no parameters"


def _scanned(claim: Definition, plan: Plan, budget: Budget) -> SearchResult:
    """A small finite domain is scanned whole."""
    ranges, points, goal = plan
    most = max(points, 2 * SMALL_SPACE) if _is_small_and_finite(claim) and not ranges else points
    return search(claim, ranges, 0, budget.left(), most, goal)


def _settled(
    claim: Definition, traced: Trace | None, scan: SearchResult, budget: Budget, found: Derivation
) -> Derivation:
    if traced and (point := _disagreement(claim, traced, scan, budget)) is not None:
        return replace(found, steps=(), hypotheses=(), reason=_DISAGREES.format(words(point)))
    if scan.verdict == "violated":
        return replace(found, status="refuted", trust="checker", counterexample=scan.result)
    if scan.counts["violated"]:
        return replace(found, reason=f"A violation was seen but not certified: {scan.reason}.")
    is_whole_domain = (
        _is_small_and_finite(claim) and scan.exhaustive and scan.ranges == Space(claim.domains, {}).limits
    )
    is_checked = is_whole_domain and scan.met > 0 and not scan.counts["undecided"] + scan.counts["infeasible"]
    if is_checked and not claim.argument:
        return replace(found, status="proved", trust="checker", steps=(*found.steps, *_exhaustion(scan)))

    def unproved(reason: str) -> Derivation:
        if scan.counts["undecided"] > scan.met:
            reason = f"Most scanned points are undecided: {scan.reason.rstrip('.')}. {reason}"
        return replace(found, status="tested" if scan.met else "undecided", reason=reason)

    if is_whole_domain and scan.met and scan.counts["infeasible"] and not claim.argument:
        return unproved(f"{_infeasible(scan)} Exclude them with lc.assume.")
    try:
        # Where tracing failed, doing it again raises the error that says why.
        again = traced or budget.enforce(lambda: trace(claim, symbols_of(claim)))
        if not traced and (point := _disagreement(claim, again, scan, budget)) is not None:
            return replace(found, reason=_DISAGREES.format(words(point)))
        proof = Proof(claim, again, budget, partial(_lemma, budget))
    except Interrupted:
        return unproved(f"The claim did not finish its run on symbols within {budget.limit}.")
    except Exception as error:
        cause = blame(error, source_file(claim.function))
        fix = "build any LP in a function, as in lc.optimum(lambda: build(n))"
        if claim.argument:
            raise ClaimError(f"{claim.id} cannot be run on symbols: {cause}; {fix}") from error
        return unproved(f"No proof is attached, and the claim does not run on symbols: {cause}; {fix}.")
    if proof.optima and not claim.argument:
        return unproved("No proof is attached.")
    found = _argued(claim, proof, scan, budget, found)
    if is_checked and found.status == "proved":  # so nothing rests on the argument
        return replace(found, trust="checker", facts=(), steps=(*found.steps, *_exhaustion(scan)))
    return found


def _argued(
    claim: Definition, proof: Proof, scan: SearchResult, budget: Budget, found: Derivation
) -> Derivation:
    unknowns = tuple(step for step in found.steps if step.text.startswith(_UNKNOWNS))
    try:
        _take_steps(claim, proof, budget)
        if not scan.examples:
            raise StepFailed("the scan found no point that meets the hypotheses", proof.goals[0])
        if budget.is_spent:  # then the formulas may not have been compared with the runs on numbers
            raise StepFailed(f"the proof was not finished within {budget.limit}", proof.goals[0])
        scrutiny = Scrutiny(claim, proof, scan, budget)
        notes = [f"The hypotheses can be met: {words(scan.examples[0]) or 'there are no parameters'}."]
        notes.append(scrutiny.report() if proof.listed or proof.borrowed else "")
    except StepFailed as failure:
        if counterexample := _counterexample(claim, failure, scan, budget, bool(proof.optima)):
            return replace(found, status="refuted", trust="checker", counterexample=counterexample)
        failed = Step("failed", f"This step fails: {failure.reason}.", (failure.formula,))
        reason = f"{as_text(failure.formula)}: {failure.reason}."
        return replace(found, steps=(*unknowns, *proof.steps, failed), reason=reason)
    if scan.counts["infeasible"]:
        notes.append(_infeasible(scan))
    elif scrutiny.infeasible is not None:
        notes.append(f"At {words(scrutiny.infeasible)} an LP is infeasible, and nothing is compared.")
        found = replace(found, domain=found.domain + _ONLY_FEASIBLE)
    facts = tuple(dict.fromkeys(proof.listed))
    steps = (*unknowns, *proof.steps, Step("z3", " ".join(filter(None, notes))))
    return replace(found, status="proved", trust="cited" if facts else "solver", facts=facts, steps=steps)


def _traced(claim: Definition, budget: Budget) -> Trace | None:
    try:
        return budget.part(_TRACE_SHARE).enforce(lambda: trace(claim, symbols_of(claim)))
    except (Exception, Interrupted):
        return None


def _stated(traced: Trace | None) -> tuple[Step, ...]:
    """The claim in formulas, if it runs on symbols."""
    if traced is None:
        return ()
    steps = (
        Step("hypothesis", "Domain.", tuple(traced.domain)),
        Step("hypothesis", "Hypotheses.", tuple(traced.hypotheses)),
        Step("remark", "Claimed.", tuple(traced.goals)),
    )
    unknowns = [
        f"{symbol} is the {'optimum of' if source.is_lp else 'value of'} "
        + (source.text or f"the claim's {'LP' if source.is_lp else 'computation'} number {number}")
        for number, (symbol, source) in enumerate(zip(traced.optima, traced.sources, strict=True), start=1)
    ]
    glossary = [Step("remark", f"{_UNKNOWNS} {'; '.join(unknowns)}.")] * bool(unknowns)
    return (*glossary, *(step for step in steps if step.formulas))


def _disagreement(claim: Definition, traced: Trace, scan: SearchResult, budget: Budget) -> Point | None:
    """A scanned point at which the formulas are not what the claim computes."""
    for point, verdict in scan.verdicts:
        if not hypotheses_agree(traced, point, verdict):
            return point
    for point in (*scan.examples[:_COMPARED_POINTS], *([scan.result.parameters] if scan.result else [])):
        run = Run(deadline=budget.deadline)
        if claim.judge(point, run).gap is not None and not goals_agree(traced, point, run):
            return point
    return None


def _infeasible(scan: SearchResult) -> str:
    return f"At {scan.counts['infeasible']:,} scanned points an LP is infeasible, and nothing is compared."


def _exhaustion(scan: SearchResult) -> list[Step]:
    if scan.met > 1 or not scan.result or not scan.result.solutions:
        text = f"The domain is finite. Each point that meets the hypotheses ({scan.met:,}) is checked."
        return [Step("certificate", text)]
    text = "Only one point meets the hypotheses, and the comparison there is checked exactly."
    return [Step("certificate", text, (), scan.result.certificate)]


def _lemma(budget: Budget, lemma: Definition) -> Derivation | None:
    """None if the proof is circular."""
    if lemma in _being_proved.get():
        return None
    token = _being_proved.set((*_being_proved.get(), lemma))
    try:
        return derive(lemma, budget, ({}, _LEMMA_POINTS, "first"))
    finally:
        _being_proved.reset(token)


def _is_small_and_finite(claim: Definition) -> bool:
    domains = claim.domains.values()
    if not all(domain.whole and domain.high is not None and domain.default is None for domain in domains):
        return False
    return (Space(claim.domains, {}).size() or 0) <= SMALL_SPACE


def _take_steps(claim: Definition, proof: Proof, budget: Budget) -> None:
    proof.begin()
    if claim.argument:
        try:
            budget.enforce(partial(claim.argument, proof, **proof.parameters))
        except Interrupted:
            raise StepFailed(f"the proof was not finished within {budget.limit}", proof.goals[0]) from None
        except Exception as error:
            cause = blame(error, source_file(claim.argument))
            raise ClaimError(f"the proof of {claim.id}: {cause}") from error
    proof.conclude()


def _counterexample(
    claim: Definition, failure: StepFailed, scan: SearchResult, budget: Budget, solves_lp: bool
) -> Result | None:
    """A model only proposes: it counts if the claim is violated there, or at a simpler point nearby."""
    for point in points_near(claim.domains, failure.model) if failure.model else ():
        if solves_lp and not is_affordable(claim, point, scan):
            continue
        with suppress(ClaimError):
            if claim.evaluate(point, min(budget.for_step(), _MODEL_SECONDS)).verdict == "violated":
                result = claim.certified(point)
                return result if result.verdict == "violated" else None
    return None
