"""A study's question, and its answer in plain words. They claim only what the tests show."""

import math
from collections import defaultdict

from outsample.inference.catalogue import TESTS
from outsample.periods import parse_period
from outsample.phrases import counted, listed
from outsample.results.reading import Comparison, Results, key_of
from outsample.wording.findings import finding, survivors

_TOPICS = ("Bias", "Efficiency", "Rivals")
_UNITS = {12: "month", 4: "quarter", 1: "year"}


def question(results: Results) -> str:
    if results.study.question or not (c := results.featured):
        return results.study.question or ""
    target, benchmark = results.target_label(c["target"]), results.model_label(c["benchmark"])
    if len(results.contest(c).models) == 1:
        return f"Are the forecasts of {target} by {benchmark} biased or inefficient?"
    return f"Does any model forecast {target} better than {benchmark}?"


def _place(results: Results, c: Comparison) -> str:
    unit = _UNITS[parse_period(results.contest(c).start)[1]]
    ahead = f"{counted(c['horizon'], unit)} ahead" if c["horizon"] else f"in the current {unit}"
    return f"For {results.target_label(c['target'])} {ahead}, {c['span']}"


def _best(results: Results, c: Comparison) -> str:
    benchmark, settings = results.model_label(c["benchmark"]), results.contest(c).settings
    what = "the best ranges" if settings.scores_ranges else "the smallest errors"
    if c["best"] == c["benchmark"]:
        return f"{_place(results, c)}, the benchmark, {benchmark}, had {what}."
    ratio = results.relative(c, c["best"])
    size = f"{100 * (1 - ratio):.{0 if ratio < 0.99 else 1}f}%"
    by = f"its {settings.score} was {size} below that of" if math.isfinite(ratio) else "it beat"
    best = results.model_label(c["best"])
    return f"{_place(results, c)}, {what} came from {best}: {by} the benchmark, {benchmark}."


def _significance(results: Results, c: Comparison) -> str:
    if not c["decisive_test"]:
        return "No test could say whether that is chance."
    if TESTS[c["decisive_test"]].nested:
        if c["significant"]:
            return "The extra predictors carry significant information about the outcome."
        return "The extra predictors show no significant information."
    if not c["significant"]:
        rivals = len(results.contest(c).models) - 1
        chance = f"With {rivals} rivals tried, that" if rivals > 1 else "That"
        return f"{chance} could be chance." if c["best"] != c["benchmark"] else ""
    if len(results.contest(c).models) == 2:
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
    chance = sum(results.contest(c).settings.level for c in tested)
    text = (
        f"The benchmark is rejected in {rejected} of the study's {len(tested)} comparisons, where "
        f"chance would give about {chance:.{int(chance < 2)}f}"
    )
    if (firm := survivors(results)) is None:
        return f"{text}."
    stand = f"{firm} stand" if firm > 1 else f"{firm or 'none'} stands"
    return f"{text}; {stand} once their number is allowed for."


def _record(results: Results, c: Comparison) -> list[str]:
    """The audited model's record. Samples that tell the same story share a sentence."""
    model, stories, errors = results.study.audited, defaultdict(list), []
    for sample in results.study.samples if model else ():
        where = key_of(c) | {"sample": sample}
        said = results.said(where, model)
        if parts := [_in_brief(said[topic]) for topic in _TOPICS if topic in said]:
            stories["; ".join(parts)].append(sample)
            error = results.measures.value(where, model=model, quantity="mean_error")
            errors += [f"{error:.2g} ({sample})"] if math.isfinite(error) else []
    whose = results.model_label(model) if model else ""
    found = [f"{whose}, {listed(samples)}: {story}." for story, samples in stories.items()]
    if errors:
        found.append(
            f"At horizon {c['horizon']}, the outcome less its forecast averaged {listed(errors)}. "
            "In a short sample, even a large bias may not be significant."
        )
    return found


def _in_brief(sentence: str) -> str:
    """Without its evidence, and with its horizons only if it singles some out."""
    claim = sentence.partition(" (")[0].rstrip(".")
    if claim.startswith(("No ", "In the")) and "outside" not in claim:
        claim = claim.partition(" at horizon")[0] + " wherever tested" * claim.startswith("In")
    return claim[0].lower() + claim[1:]


def _ranges(results: Results) -> list[str]:
    """How the fan's bands fared at the longest horizon."""
    model, target = results.study.fanned, results.study.fan.get("target")
    own = [c for c in results.comparisons if c["target"] == (target or c["target"])]
    own = [c for c in own if model in results.contest(c).models]
    if not (model and own):
        return []
    first, shares = max(own, key=results.nearness), {}
    for c in (c for c in own if (c["target"], c["window"]) == (first["target"], first["window"])):
        if math.isfinite(
            share := results.measures.value(key_of(c), model=model, quantity="coverage")
        ):
            shares[c["sample"]] = c["horizon"], share
    if not shares or not (band := results.band(first)):
        return []
    horizon = max(horizon for horizon, _ in shares.values())
    held = [f"{share:.0%} ({sample})" for sample, (h, share) in shares.items() if h == horizon]
    return [
        f"At horizon {horizon}, the {100 * band:g}% bands of {results.model_label(model)} held "
        f"this share of the outcomes: {listed(held)}."
    ]


def answer(results: Results) -> list[str]:
    """Short paragraphs."""
    if (c := results.featured) is None:
        return [finding(results)]
    paragraphs = []
    if len(results.contest(c).models) > 1:
        rests = "A few dates carry most of the difference." if c["few_dates"] else ""
        parts = _best(results, c), _significance(results, c), rests
        paragraphs += [" ".join(filter(None, parts)), _all_comparisons(results)]
    paragraphs = [*_record(results, c), *paragraphs, *_ranges(results)]
    return list(filter(None, paragraphs)) or [finding(results)]
