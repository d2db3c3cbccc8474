"""The Python functions. Each command of the command line calls the one of its name.

`map` is a name or a formula in x, `harvest` a scheme, and `where` a condition or a list of them. Formulas are text or
sympy expressions. Nothing is written unless `output` names a place.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, TypeVar

from . import tasks
from .arguments import DEFAULT_TIMEOUT, MAX_DIGITS, job_count, seconds, share, whole_number
from .auditing import is_claim_file
from .checking import content_of, sources
from .citing import citations, uses_for
from .claim_runs import run_claim_files
from .files import PathLike, destination, write_certificate, write_text
from .kernel.errors import MAX_ITERATE, InputError, Rejected
from .language.claim_files.claimfile import read_claim_file
from .language.from_python import beside_a_file, listed
from .language.request import NO_CLAIM, Request
from .language.spelling import choose, suggestion
from .paths import expanded
from .records.enclosures import Enclosures
from .records.outcomes import Decision
from .results.certified import Certified, Enclosed, Region, Roots, Search, Thresholds, Values, Verdict
from .results.products import Derived, Document, Plot, Simulated
from .results.rows import Audit
from .running.calls import hard_limit, pack, run
from .running.executors import open_pool
from .running.progress import clock, progress_bar
from .running.stopping import Overran, Stopped

PLOT_KINDS = ("map", "cobweb", "orbit", "bifurcation")
_DRAWING_SECONDS = 10  # a plot's timeout is for its thresholds
_C = TypeVar("_C", bound=Certified)
_E = TypeVar("_E", bound=Enclosed)


def prove(
    claim: Any,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    hints: Any = (),
    use: Any = (),
    output: PathLike | None = None,
    timeout: float | None = None,
    jobs: int | None = 1,
    executor: Any = None,
    explain: bool = False,
) -> Verdict | Audit:
    """Proves or refutes a claim, in 60 seconds unless `timeout` says otherwise; or each claim of a .toml file.

    `use` names proved statements to cite: a path, a result, a certificate, a pair (result, "a = 0"), or a list.
    """
    job_count(jobs)
    if is_claim_file(claim):
        folder = destination(output, folder=True)
        overrides = {"map": map, "harvest": harvest, "hints": listed(hints), **beside_a_file(where)}
        overrides["uses"] = citations(use)
        file = read_claim_file(expanded(claim), overrides)
        rows = run_claim_files([(file, folder)], timeout, jobs, executor, explain)
        rows.folder, rows.with_meaning = folder, True
        return rows
    request, path = Request(claim, map, harvest, where, for_all=True), destination(output)
    statement, timeout = request.statement(), seconds(DEFAULT_TIMEOUT if timeout is None else timeout)
    cleaned = [request.formula(hint, "hint") for hint in listed(hints)]
    uses = uses_for(use, request)
    task = pack(tasks.decide, statement.text, timeout=timeout, hints=cleaned, uses=uses, explain=explain)
    decision = _decision(task, timeout, "proving")
    return _saved(Verdict(**_as_read(request), **vars(decision)), path)


def counterexample(
    claim: Any,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    use: Any = (),
    output: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int | None = 1,
    executor: Any = None,
    explain: bool = False,
) -> Search:
    """Spends the whole time looking for a point that meets the conditions and breaks the claim."""
    request = Request(claim, map, harvest, where, for_all=True)
    path, timeout, statement = destination(output), seconds(timeout), request.statement()
    cited = {"uses": uses} if (uses := uses_for(use, request)) else {}
    with open_pool(jobs, executor) as pool:
        task = pack(tasks.find_counterexample, statement.text, timeout=timeout, explain=explain, **cited)
        decision = _decision(task, timeout, "searching", pool=pool if pool.is_parallel else None)
    return _saved(Search(**_as_read(request), **vars(decision)), path)


def roots(
    equation: Any,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    digits: int = 15,
    output: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    explain: bool = False,
) -> Roots:
    """Encloses every solution in the range of the one free name. A formula alone is set equal to 0."""
    request = Request(equation, map, harvest, where, as_equation=True)
    statement, path, options = request.concrete_statement("roots"), destination(output), _accuracy(digits, timeout)
    task = pack(tasks.find_roots, statement.text, explain=explain, **options)
    result = _enclosed(Roots, request, ", ".join(statement.names()), task, options["timeout"])
    return _saved(result, path, f"roots {statement.text['claim']}")


def thresholds(
    vary: Any,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    period: int = 1,
    digits: int = 15,
    output: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    explain: bool = False,
) -> Thresholds:
    """Encloses every bifurcation of the equilibria, or of the cycles of least period `period`, as `vary` varies."""
    request = _model(map, harvest, where)
    statement, path, options = request.concrete_statement("thresholds"), destination(output), _accuracy(digits, timeout)
    name, period = _parameter(vary, request), whole_number(period, "a period", 1, MAX_ITERATE)
    if period == 1:
        task = pack(tasks.find_thresholds, statement.text, name, explain=explain, **options)
    else:
        task = pack(tasks.find_cycle_thresholds, statement.text, name, period, explain=explain, **options)
    result = _enclosed(Thresholds, request, name, task, options["timeout"])
    result.period = period
    return _saved(result, path, f"thresholds {name}" + f" period {period}" * (period > 1))


def value(
    quantity: Any,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    digits: int = 15,
    output: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    explain: bool = False,
) -> Values:
    """Encloses a formula such as `K` or `F'(K)`; or, for `cycle(p)`, a cycle's points, mean and multiplier."""
    request = Request(NO_CLAIM, map, harvest, where, [quantity])
    statement, path, options = request.concrete_statement("value"), destination(output), _accuracy(digits, timeout)
    text = request.quantities[0].text
    if cycle := re.fullmatch(r"\s*cycle\s*\((.*)\)\s*", text):
        period = whole_number(
            int(cycle[1]) if re.fullmatch(r"\s*\d{1,9}\s*", cycle[1]) else 0, "a period", 1, MAX_ITERATE
        )
        _required(map)
        task = pack(tasks.find_cycle, statement.text, period, explain=explain, **options)
    else:
        task = pack(tasks.find_value, statement.text, text, explain=explain, **options)
    result = _enclosed(Values, request, text, task, options["timeout"], reports=False)
    result.name = text
    return _saved(result, path, f"value {text}")


def region(
    claim: Any,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    undecided: float | str = 0.01,
    plot: PathLike | None = None,
    output: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int | None = 1,
    executor: Any = None,
    explain: bool = False,
) -> Region:
    """Paves the box of one to three free parameters. A time-out or an interrupt keeps what is certified."""
    request, timeout = Request(claim, map, harvest, where), seconds(timeout)
    statement, path, picture = request.concrete_statement("region"), destination(output), _figure_path(plot)
    task = pack(tasks.pave_region, statement.text, undecided=share(undecided), timeout=timeout, explain=explain)
    result = Region(**_as_read(request), paved=None)
    with open_pool(jobs, executor) as pool, progress_bar("paving") as progress:
        try:
            # What is certified when the time runs out has still to be replayed by the kernel.
            limit, helpers = hard_limit(timeout) + timeout / 2, pool if pool.is_parallel else None
            result.paved = run(task, limit, progress=progress, pool=helpers, keep_on_interrupt=True)
        except Stopped as error:
            result.reason = str(error)
    if result.paved:
        result.certificate, result.explanation = result.paved.certificate, result.paved.explanation
        _saved(result, path, f"region {statement.text['claim']}")
        if picture:
            _save_figure(result.figure(), picture)
    return result


def derive(
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    latex: PathLike | None = None,
    fragment: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
) -> Derived:
    """Symbolic results for a model, each marked as confirmed by the kernel or not."""
    request = _model(map, harvest, where)
    statement, path, timeout = request.concrete_statement("derive"), destination(latex), seconds(timeout)
    from .symbolic.results import Derivation

    derivation, task = Derivation.begun(statement.text), pack(tasks.derive_model, statement.text, timeout=timeout)
    with clock("deriving", timeout):
        try:
            # Its alarms break into any line of the algebra, so the child is not fit for another task.
            run(task, hard_limit(timeout), report=derivation.record, reuse_child=False)
        except Overran:
            pass
        except Stopped as error:
            derivation.cut_short(f"the work stopped early: {error}")
    result = Derived(statement.text, derivation, request.notes())
    if path:
        write_text(path, result.latex(fragment))
    return result


def latex(
    *certificates: Any,
    output: PathLike | None = None,
    fragment: bool = False,
    full: bool = False,
    timeout: float | None = None,
) -> Document:
    """Writes up certificates (files, folders or results), or a claim file, which it proves. An invalid one is refused.

    The write-up is for the body of a paper. With `full` it is for an appendix, and proves the lemmas too.
    There is no time limit unless `timeout`, in seconds a certificate, sets one.
    """
    limit = None if timeout is None else seconds(timeout)
    files = [item for item in certificates if is_claim_file(item) and str(item).lower().endswith(".toml")]
    destination(output, inputs=[expanded(item) for item in files])
    runs = {id(item): prove(item, timeout=timeout) for item in files}
    found = sources(runs.get(id(item), item) for item in certificates)
    rows = [row for audit in (*runs.values(), *certificates) if isinstance(audit, Audit) for row in audit.claims]
    unproved = [row["label"] for row in rows if not row["certificate"]]
    path = destination(output, inputs=[source for source, _, _ in found if source])
    entries = []
    for source, content, label in found:
        try:
            entries.append((source, content_of(source, content), label))
        except (InputError, Rejected) as error:
            raise type(error)(f"{source}: {error}") from None
    if limit is None:
        text = tasks.write_up(entries, fragment, full, unproved)
    else:
        text = _in_time(pack(tasks.write_up, entries, fragment, full, unproved), limit * len(entries))
    if isinstance(text, Rejected):
        raise text
    result = Document(text, path)
    if path:
        write_text(path, result.text)
    return result


def plot(
    kind: str,
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    vary: Any = None,
    start: float | None = None,
    steps: int | None = None,
    output: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Plot:
    """Draws the `map`, a `cobweb`, an `orbit`, or a `bifurcation` diagram in the parameter `vary`."""
    kind, request, timeout = choose(kind, PLOT_KINDS, "kind of plot"), _model(map, harvest, where), seconds(timeout)
    statement = request.concrete_statement("plot")
    name, path = None if vary is None else _parameter(vary, request), _figure_path(output)
    task = pack(tasks.plot_model, statement.text, kind, vary=name, start=start, steps=steps, timeout=timeout)
    figure = _in_time(task, hard_limit(timeout) + _DRAWING_SECONDS)
    if path:
        _save_figure(figure, path)
    return Plot(figure, path, request.notes())


def simulate(
    map: Any = None,
    harvest: str | None = None,
    where: Any = (),
    *,
    start: float | tuple[float, float] | None = None,
    steps: int | None = None,
    discard: int | None = None,
    noise: float | None = None,
    whole: bool = False,
    runs: int | None = None,
    seed: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Simulated:
    """Iterates the map in floating point, with seeded noise if asked. Not rigorous."""
    request = _model(map, harvest, where)
    statement = request.concrete_statement("simulate")
    given = {"start": start, "steps": steps, "discard": discard, "noise": noise, "runs": runs, "seed": seed}
    task = pack(tasks.simulate, statement.text, whole=whole, **given)
    return Simulated(statement.text, _in_time(task, seconds(timeout)), request.notes())


def _in_time(task: bytes, limit: float) -> Any:
    try:
        with clock("computing", limit):
            return run(task, limit)
    except Stopped as error:
        raise TimeoutError(str(error)) from None


def _decision(task: bytes, timeout: float, title: str, **options: Any) -> Decision:
    with progress_bar(title) as progress:
        try:
            decision: Decision = run(task, hard_limit(timeout), progress=progress, **options)
        except Stopped as error:
            decision = Decision("undecided", reason=str(error))
    return decision


def _as_read(request: Request) -> dict[str, Any]:
    return {"statement": request.statement().text, "notes": request.notes(), "meaning": request.meaning()}


def _accuracy(digits: int, timeout: float) -> dict[str, Any]:
    return {"digits": whole_number(digits, "digits", 1, MAX_DIGITS), "timeout": seconds(timeout)}


def _enclosed(kind: type[_E], request: Request, name: str, task: bytes, timeout: float, reports: bool = True) -> _E:
    with progress_bar("enclosing") as progress:
        try:
            found: Enclosures = run(task, hard_limit(timeout), progress=progress if reports else None)
        except Stopped as error:
            found = Enclosures(name, [], False, [(None, None)], reason=str(error))
    return kind(**_as_read(request), **vars(found))


def _saved(result: _C, path: Path | None, name: str = "") -> _C:
    if path and result.certificate:
        result.path = write_certificate(path, result.certificate, name)
    return result


def _model(map: Any, harvest: str | None, where: Any) -> Request:
    return Request(NO_CLAIM, _required(map), harvest, where)


def _required(map: Any) -> Any:
    if map is None:
        raise InputError("this needs a map: a name such as ricker, or a formula in x")
    return map


def _parameter(vary: Any, request: Request) -> str:
    name, statement = request.formula(vary, "parameter").strip(), request.statement()
    if name in statement.scope.values:
        raise InputError(f"{name} cannot vary, because a condition fixes it; give it a range instead")
    free = sorted(statement.model("F", statement.scope, statement.claim).free - {"#"})
    if name not in free:
        advice = suggestion(name, free) or f"; it has {', '.join(free) or 'none'}"
        raise InputError(f"{name} is not a free parameter of the model{advice}")
    return name


def _figure_path(path: PathLike | None) -> Path | None:
    target = destination(path)
    if target and target.suffix.lower() not in (".pdf", ".svg", ".png"):
        raise InputError(f"the name of a figure ends in .pdf, .svg or .png, and {target} does not")
    return target


def _save_figure(figure: Any, path: Path) -> None:
    from .report.figures.canvas import save

    save(figure, path)
