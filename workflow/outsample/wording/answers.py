"""A study's question, and its answer in plain words. They claim only what the tests show."""

import math
from collections import defaultdict

from outsample.inference.catalogue import TESTS
from outsample.phrases import counted, listed, widest
from outsample.results.reading import Results, by_place
from outsample.results.records import ComparisonRecord
from outsample.wording.findings import finding, survivors

_UNITS = {12: "month", 4: "quarter", 1: "year"}


def question(results: Results) -> str:
    if results.outline.question or not (c := results.featured):
        return results.outline.question or ""
    target, benchmark = results.target_label(c["target"]), results.model_label(c["benchmark"])
    if len(results.models(c)) == 1:
        return f"Are the forecasts of {target} by {benchmark} biased or inefficient?"
    return f"Does any model forecast {target} better than {benchmark}?"


def _place(results: Results, c: ComparisonRecord) -> str:
    unit = _UNITS.get(results.per_year(c) or 0, "step")
    ahead = f"{counted(c['horizon'], unit)} ahead" if c["horizon"] else f"in the current {unit}"
    return f"For {results.target_label(c['target'])} {ahead}, {c['span']}"


def _best(results: Results, c: ComparisonRecord) -> str:
    benchmark, loss = results.model_label(c["benchmark"]), results.loss(c)
    what = "the smallest errors" if loss.is_squared_error else f"the lowest {loss.score}"
    what = "the best ranges" if loss.of_range else what
    if c["best"] == c["benchmark"]:
        return f"{_place(results, c)}, the benchmark, {benchmark}, had {what}."
    ratio = results.relative(c, c["best"])
    size = f"{100 * (1 - ratio):.{0 if ratio < 0.99 else 1}f}%"
    by = f"its {loss.score} was {size} below that of" if math.isfinite(ratio) else "it beat"
    best = results.model_label(c["best"])
    return f"{_place(results, c)}, {what} came from {best}: {by} the benchmark, {benchmark}."


def _significance(results: Results, c: ComparisonRecord) -> str:
    if not c["decisive_test"]:
        return "No test could say whether that is chance."
    if TESTS[c["decisive_test"]].nested:
        if c["significant"]:
            return "The extra predictors carry significant information about the outcome."
        return "The extra predictors show no significant information."
    if not c["significant"]:
        rivals = len(results.models(c)) - 1
        chance = f"With {rivals} rivals tried, that" if rivals > 1 else "That"
        return f"{chance} could be chance." if c["best"] != c["benchmark"] else ""
    if len(results.models(c)) == 2:
        return "That is more than chance explains."
    if found := [results.model_label(model) for model in c.get("superior", ())]:
        verb = "beats" if len(found) == 1 else "beat"
        return f"{listed(found, 4)} {verb} the benchmark by more than chance explains."
    return "Some model beats the benchmark by more than chance explains, but not surely that one."


def _all_comparisons(results: Results) -> str:
    tested = [c for c in results.comparisons if c["decisive_test"]]
    if len(tested) < 2:
        return ""
    if not (rejected := sum(c["significant"] for c in tested)):
        return f"The benchmark is rejected in none of the study's {len(tested)} comparisons."
    chance = sum(results.level(c) for c in tested)
    text = (
        f"The benchmark is rejected in {rejected} of the study's {len(tested)} comparisons, where "
        f"chance would give about {chance:.{int(chance < 2)}f}"
    )
    if (firm := survivors(results)) is None:
        return f"{text}."
    stand = f"{firm} stand" if firm > 1 else f"{firm or 'none'} stands"
    return f"{text}; {stand} once their number is allowed for."


def _record(results: Results, c: ComparisonRecord) -> list[str]:
    """The audited model's record, on its own dates. Samples with one story share a sentence."""
    model, stories, errors = results.outline.audited or "", defaultdict(list), []
    for sample in results.outline.samples:
        here: ComparisonRecord = {**c, "sample": sample}
        if not (audit := results.audit(here, model)) or not audit["in_brief"]:
            continue
        stories[audit["in_brief"]].append(widest(audit["dates"].values()))
        if math.isfinite(error := results.value(here, model, "own_mean_error")):
            shown = f"{error:.2f}" if abs(error) >= 0.1 else f"{error:.2g}"
            errors.append(f"{shown} over {widest([audit['dates'][str(c['horizon'])]])}")
    found = [
        f"{results.model_label(model)}, over {listed(list(dict.fromkeys(spans)))}: {story}."
        for story, spans in stories.items()
    ]
    if errors:
        found.append(
            f"At horizon {c['horizon']}, the outcome less its forecast averaged {listed(errors)}. "
            "In a short sample, even a large bias may not be significant."
        )
    return found


def _ranges(results: Results) -> list[str]:
    """How the fan's bands fared at the longest horizon."""
    if not results.fanned:
        return []
    target, model = results.fanned
    own = [c for c in results.of_model(target, model) if "ranges" in c and c["ranges"]["band"]]
    longest = [group[-1] for group in by_place(own)]
    horizon, held = max((c["horizon"] for c in longest), default=0), []
    for c in (c for c in longest if c["horizon"] == horizon):
        share, dates = results.value(c, model, "coverage"), c["ranges"]["dates"]
        if (audit := results.audit(c, model)) and str(horizon) in audit["range_dates"]:
            share, dates = (
                results.value(c, model, "own_coverage"),
                audit["range_dates"][str(horizon)],
            )
        held += [f"{share:.0%} over {widest([dates])}"] * math.isfinite(share)
    if not held:
        return []
    return [
        f"At horizon {horizon}, the {100 * (own[0]['ranges']['band'] or 0):g}% bands of "
        f"{results.model_label(model)} held this share of the outcomes: {listed(held)}."
    ]


def answer(results: Results) -> list[str]:
    """Short paragraphs."""
    if (c := results.featured) is None:
        return [finding(results)]
    paragraphs = []
    if len(results.models(c)) > 1:
        rests = "A few dates carry most of the difference." if c["few_dates"] else ""
        parts = _best(results, c), _significance(results, c), rests
        paragraphs += [" ".join(filter(None, parts)), _all_comparisons(results)]
    paragraphs = [*_record(results, c), *paragraphs, *_ranges(results)]
    return list(filter(None, paragraphs)) or [finding(results)]
