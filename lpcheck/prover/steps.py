"""The steps from which a proof is written. Each is checked as it is taken."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from lpcheck.claims.arithmetic import Number
from lpcheck.claims.definition import Definition
from lpcheck.claims.printing import Tree, as_text
from lpcheck.claims.quantity import Condition, Quantity, condition_of, tree_of
from lpcheck.exact.api import solve as solve_exactly
from lpcheck.exact.errors import InputError

from .budget import Budget
from .record import EXISTENCE, Backing, Derivation, Fact, Step
from .sources import Source, unnamed
from .tracing import Trace, symbols_of, trace


class StepFailed(BaseException):
    """A step does not hold, or ran out of time. A proof's own `except Exception` must not hide it."""

    def __init__(self, reason: str, formula: Tree, model: dict[str, Fraction] | None = None) -> None:
        self.reason, self.formula, self.model = reason, formula, model or {}


class Trusted(NamedTuple):
    source: str
    formula: Tree


class Borrowed(NamedTuple):
    """A lemma's optimum at some arguments, which is trusted to be `stand_in`."""

    lemma: Definition
    arguments: dict[str, Tree]
    stand_in: Tree


class Proof:
    """What a function under `@claim.proof` receives. The claim's hypotheses are its first facts.

    When the function returns, Z3 must derive the claim's conclusion from the facts. Every denominator must
    be provably nonzero, and every radicand nonnegative, by the facts at the step where it stands.
    """

    def __init__(
        self,
        claim: Definition,
        traced: Trace,
        budget: Budget,
        prove: Callable[[Definition], Derivation | None],
    ) -> None:
        self._budget, self._prove = budget, prove
        self._facts: list[Tree] = []
        self.listed: list[Fact] = []
        self.trusted: list[Trusted] = []
        self.borrowed: list[Borrowed] = []
        self._identities: list[Tree] = []
        self._defined: set[Tree] = set()
        self.steps: list[Step] = []
        self._whole = {name for name, domain in claim.domains.items() if domain.whole}
        self.parameters = symbols_of(claim)
        self.domain, self.hypotheses, self.goals, optima, self._sources = traced
        self.optima = tuple(optima)
        """A symbol for each `lc.optimum` in the claim, in order."""
        self._names = {*claim.domains, *map(str, self.optima)}
        if len(self._names) < len(claim.domains) + len(self.optima):
            raise InputError("a parameter has the name of an optimum; rename it")

    @property
    def optimum(self) -> Quantity:
        return self.optima[0]

    def symbol(self, name: str) -> Quantity:
        """A new real unknown: one that a cited fact speaks of, or a variable to solve for."""
        if name in self._names:
            raise InputError(f"the proof already has a symbol {name}; choose another name")
        self._names.add(name)
        return Quantity(("symbol", name))

    def cite(self, source: str, argument: str, *facts: Condition) -> None:
        """Facts taken on trust from a classical result. They are tried at many points, not proved."""
        trees = tuple(condition_of(fact).tree for fact in facts)
        self._record("cited", f"{source}. {argument}", *trees)
        self.listed.append(Fact(f"{source}. {argument}".strip(), trees))
        self.trusted += [Trusted(f'"{source}"', tree) for tree in trees]

    def show(
        self,
        fact: Condition,
        why: str = "",
        *,
        given: Sequence[Condition] | None = None,
        opaque: Sequence[Number] = (),
    ) -> Condition:
        """Z3 derives the fact from all facts so far or, faster, from `given` alone, which must follow too.

        Each `opaque` term is then treated as one unknown.
        """
        tree = condition_of(fact).tree
        premises = None if given is None else [condition_of(premise).tree for premise in given]
        for premise in premises or ():
            self._require(premise)
        signs = self._require_defined(tree)
        self._require(tree, premises, [tree_of(term) for term in opaque])
        self.steps.append(Step("z3", f"{why} {signs}".strip(), (tree,)))
        self._facts.append(tree)
        return fact

    def identity(
        self, left: Number, right: Number, why: str = "", *, where: Condition | None = None
    ) -> Condition:
        """sympy reduces left - right to zero. `where` may keep denominators from vanishing."""
        import sympy

        from lpcheck.claims.algebra import to_sympy

        equation: Tree = ("==", tree_of(left), tree_of(right))
        tree = equation if where is None else ("implies", where.tree, equation)
        signs = self._require_defined(tree)
        difference = to_sympy(left) - to_sympy(right)
        if sympy.expand(sympy.numer(sympy.together(difference))) != 0 and sympy.simplify(difference) != 0:
            raise StepFailed("sympy does not reduce the difference to zero", tree)
        self.steps.append(Step("sympy", f"{why} {signs}".strip(), (tree,)))
        self._identities.append(tree)
        return Condition(tree)  # type: ignore[arg-type]

    def derive(self, name: str, value: Any, why: str) -> Quantity:
        """Shows and names what sympy has computed from `lc.to_sympy(...)`. It adds no fact."""
        named: Tree = ("named", name, tree_of(value))
        self.steps.append(Step("sympy", why, (("==", named, tree_of(value)),)))
        return Quantity(named)

    def solve(self, equations: Sequence[Condition], unknowns: Sequence[Quantity], why: str) -> list[Quantity]:
        """sympy solves the equations, which must have just one solution. It adds no fact."""
        import sympy

        from lpcheck.claims.algebra import to_sympy

        symbols = [to_sympy(unknown) for unknown in unknowns]
        trees = [equation.tree for equation in equations]
        differences = [sympy.numer(sympy.cancel(to_sympy(Quantity(t[1]) - Quantity(t[2])))) for t in trees]
        solutions = sympy.solve(differences, symbols, dict=True, check=False, simplify=False)
        if len(solutions) != 1 or set(solutions[0]) != set(symbols):
            raise StepFailed(f"sympy finds {len(solutions)} solutions, not exactly one", trees[0])
        values = [tree_of(sympy.factor(solutions[0][symbol])) for symbol in symbols]
        found = [("==", unknown.tree, value) for unknown, value in zip(unknowns, values, strict=True)]
        self.steps.append(Step("sympy", why, (*trees, *found)))
        return [Quantity(value) for value in values]

    def certificate(self, problem: Any, why: str) -> Fraction:
        """The certified optimum of an LP without symbols."""
        solution = solve_exactly(problem, seconds=self._budget.for_step())
        if solution.value is None:
            raise StepFailed(f"there is no optimum: {solution.statement}", Fraction(0))
        self.steps.append(
            Step("certificate", f"{why} Checked: {solution.statement}", (), solution.certificate)
        )
        return solution.value

    def use(self, lemma: Definition, optimum: Number = None, /, **arguments: Number) -> Condition:
        """The conclusion of another claim, which is proved first, at arguments that meet its hypotheses.

        If the lemma bounds an LP, `optimum` stands for that LP's optimum. That it does is a cited fact,
        unless both come from the same function at the same arguments.
        """
        values = {name: Quantity(tree_of(value)) for name, value in lemma.named(arguments).items()}
        if set(values) != set(lemma.domains):
            raise InputError(f"{lemma.id} takes {', '.join(lemma.domains)}; give each")
        domain, hypotheses, goals, optima, sources = trace(lemma, values, optimum)
        if len(optima) != (optimum is not None):
            raise InputError(
                f"{lemma.id} has {len(optima)} optima; use takes a lemma with one, named first, or none"
            )
        proved = self._prove(lemma)
        if proved is None or proved.status != "proved":
            raise StepFailed(
                f"{lemma.id} is not proved"
                + (f" ({proved.reason.rstrip('.')})" if proved and proved.reason else ""),
                goals[0],
            )
        for name, value in values.items():
            if lemma.domains[name].whole and not self._is_whole(value.tree):
                raise StepFailed(f"{name} must be an integer", value.tree)
        for needed in (*domain, *hypotheses):
            self._require(needed)
        text = f"By {lemma.id}, whose hypotheses Z3 derives from the facts."
        is_same = False
        if optimum is not None:
            borrowed = Borrowed(lemma, {name: value.tree for name, value in values.items()}, tree_of(optimum))
            self.borrowed.append(borrowed)
            if is_same := self._is_own(borrowed.stand_in, sources[0]):
                text += (
                    f" It computes {as_text(borrowed.stand_in)} by the same function at the same arguments."
                )
            else:
                self._cite_sameness(borrowed, sources[0].is_lp)
        self.steps.append(Step("claim", text, tuple(goals)))
        self._facts += goals
        inherited = (fact for fact in proved.facts if fact != EXISTENCE or not is_same)
        self.listed += [replace(fact, lemma=fact.lemma or lemma.id) for fact in inherited]
        if proved.facts or optimum is not None:
            self.trusted += [Trusted(lemma.id, goal) for goal in goals]
        return Condition(goals[0])  # type: ignore[arg-type]

    def remark(self, text: str, *formulas: Condition) -> None:
        """Prose that the proof does not rest on."""
        self.steps.append(Step("remark", text, tuple(formula.tree for formula in formulas)))

    def _is_own(self, stand_in: Tree, source: Source) -> bool:
        """Whether the term is one of the claim's unknowns, and this is what computes it."""
        pairs = zip(self.optima, self._sources, strict=True)
        wanted = (unnamed(stand_in), source.is_lp, source.recipe)
        return any((symbol.tree, own.is_lp, own.recipe) == wanted for symbol, own in pairs)

    def _cite_sameness(self, borrowed: Borrowed, is_lp: bool) -> None:
        noun, what = ("LP", "optimum of the LP") if is_lp else ("value", "value")
        where = ", ".join(f"{name} = {as_text(tree)}" for name, tree in borrowed.arguments.items())
        text = f"The same {noun}. Here {as_text(borrowed.stand_in)} is the {what} of {borrowed.lemma.id}"
        text += f" at {where}." if where else "."
        self.steps.append(Step("cited", text))
        self.listed.append(Fact(text))

    def begin(self) -> None:
        self._record("hypothesis", "Domain.", *self.domain)
        if self.hypotheses:
            self._record("hypothesis", "Hypotheses.", *self.hypotheses)
        if any(source.is_lp for source in self._sources):
            self.steps.append(Step("cited", EXISTENCE.text))
            self.listed.append(EXISTENCE)

    def conclude(self) -> None:
        signs = " ".join(filter(None, map(self._require_defined, self.goals)))
        for goal in self.goals:
            self._require(goal)
        if self.steps[-1].formulas == tuple(self.goals) and not signs:
            self.steps[-1] = replace(self.steps[-1], text=f"{self.steps[-1].text} This is the claim.".strip())
        else:
            self.steps.append(Step("z3", f"The claim follows. {signs}".strip(), tuple(self.goals)))

    def _record(self, backing: Backing, text: str, *facts: Tree) -> None:
        signs = []
        for fact in facts:
            signs.append(self._require_defined(fact))
            self._facts.append(fact)
        self.steps.append(Step(backing, " ".join(filter(None, (text, *signs))), facts))

    def _is_whole(self, tree: Tree) -> bool:
        if isinstance(tree, Fraction):
            return tree.denominator == 1
        if tree[0] == "symbol":
            return tree[1] in self._whole
        return tree[0] in ("+", "-", "*", "min", "max") and all(map(self._is_whole, tree[1:]))

    def _require(
        self, fact: Tree, premises: Sequence[Tree] | None = None, opaque: Sequence[Tree] = ()
    ) -> None:
        from .smt import decide

        if fact in self._facts or fact in self._identities:
            return
        if self._budget.is_spent:
            raise StepFailed(f"it was not reached within {self._budget.limit}", fact)
        answer = decide(self._facts if premises is None else premises, fact, self._budget.for_step(), opaque)
        if answer.status == "sat":
            raise StepFailed("it does not follow from the facts before it", fact, answer.model)
        if answer.status == "unknown":
            raise StepFailed(f"Z3 did not settle it within {self._budget.limit}", fact)

    def _require_defined(self, tree: Tree) -> str:
        """Establishes the sign of each new denominator and radicand, and says so."""
        from .smt import obligations

        signs = []
        for guards, needed in obligations(tree):
            if needed in self._defined or (guards, needed) in self._defined:
                continue
            sign = self._sign(needed, list(guards))
            self._defined.add((guards, needed) if guards else needed)
            signs.append(as_text(sign) + (" where it is used" if guards else ""))
        return f"(Z3: {'; '.join(dict.fromkeys(signs))}.)" if signs else ""

    def _sign(self, needed: Any, guards: list[Tree]) -> Tree:
        from .smt import decide

        relations = (">", "<", "!=") if needed[0] == "!=" else (needed[0],)
        # Most signs follow from the domain alone, and Z3 is far quicker without the other facts.
        for facts, share in ((self.domain, 1 / 4), (self._facts, 1)):
            for relation in relations:
                answer = decide([*facts, *guards], (relation, *needed[1:]), self._budget.for_step(share))
                if answer.status == "unsat":
                    return (relation, *needed[1:])
        cause = "the facts do not give it" if answer.status == "sat" else f"Z3 ran past {self._budget.limit}"
        raise StepFailed(
            f"an expression is defined only under this condition, and {cause}", needed, answer.model
        )
