"""A study's question, and the answer that its page leads with."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from outsample.config.asks import ANY_RIVAL, Ask
from outsample.inference.catalogue import answering
from outsample.inference.declaration import Question
from outsample.phrases import counted, horizons_text, listed, sample_label, widest
from outsample.results.lookup import value_of
from outsample.results.reading import Results, by_place, key_of
from outsample.results.records import ComparisonRecord
from outsample.wording import pooled
from outsample.wording.findings import by_period, finding, regression_sets, tally
from outsample.wording.nowcasts import current_nowcasts, on_revised_data
from outsample.wording.pooled import Reply
from outsample.wording.transforms import PERIODS

_WORDS_ON_CARD, _FEW = 139, 3


class Passage(NamedTuple):
    heading: str
    paragraphs: list[str]


def question(results: Results) -> str:
    outline, samples = results.outline, results.record["overall"]
    if outline.question or not (results.featured or samples):
        return outline.question or ""
    if len(outline.asks) == 1:
        return asked(results, outline.asks[0])
    c, targets = results.featured, list(dict.fromkeys(own.target for own in outline.contests))
    benchmark = results.model_label(c["benchmark"] if c else samples[0]["benchmark"])
    target = listed(list(map(results.target_label, targets)))
    target = target if len(targets) <= _FEW else f"these {len(targets):,} series"
    if c and len(results.models(c)) == 1:
        return f"Are the forecasts of {target} by {benchmark} biased or inefficient?"
    return f"Does any model forecast {target} better than {benchmark}?"


def asked(results: Results, ask: Ask) -> str:
    def names(models: Sequence[str]) -> str:
        return listed(list(map(results.model_label, models)), _FEW)

    at = f" at {horizons_text(ask.horizons)}" if ask.horizons else ""
    if ask.question:
        return ask.question
    if ask.kind == "set":
        return f"Which models cannot be told from the best{at}?"
    if ask.kind == "record":
        return f"Are the forecasts of {names(ask.models)} biased or inefficient?"
    who = "any of " * (len(ask.models) > 1) + (names(ask.models) or "any model")
    return f"Does {who} beat {names(ask.against) or 'the benchmark'}{at}?"


def _record(results: Results, ask: Ask) -> list[str]:
    """The audited model's, on its own dates. Samples with one story share a sentence."""
    model, stories, errors = results.outline.audited or "", defaultdict(list), []
    if (c := results.featured) is None:
        return []
    for sample in filter(ask.covers, results.outline.samples):
        here: ComparisonRecord = {**c, "sample": sample}
        if not (audit := results.audit(here, model)) or not audit["in_brief"]:
            continue
        stories[audit["in_brief"]].append(widest(audit["dates"].values()))
        if math.isfinite(error := results.value(here, model, "own_mean_error")):
            shown = f"{error:.2f}" if abs(error) >= 0.1 else f"{error:.2g}"
            errors.append(f"{shown} over {widest([audit['dates'][str(c['horizon'])]])}")
    several = len(stories) > 1 or any(len(set(spans)) > 1 for spans in stories.values())
    whose = results.model_label(model)
    whose += f" for {results.target_label(c['target'])}" * (len(results.by_target) > 1)
    found = [
        f"The tests find {story} in the forecasts of {whose}"
        + (", in any period." if several and len(stories) == 1 else f" over {listed(spans)}.")
        for story, spans in stories.items()
    ]
    if errors:
        unit = PERIODS.get(results.per_year(c) or 0, "step")
        ahead = f"{counted(c['horizon'], unit)} ahead" if c["horizon"] else "for the nowcast"
        found.append(
            f"Their mean error {ahead} (outcome less forecast) was {listed(errors)}. A short "
            "sample can hide even a large bias."
        )
    return found


def _within(results: Results, reply: Reply) -> list[ComparisonRecord]:
    own = (c for c in results.comparisons if c["sample"] == reply.sample["sample"])
    return [c for c in own if c["horizon"] in (reply.ask.horizons or [c["horizon"]])]


def _confidence_set(results: Results, reply: Reply) -> str:
    """Each comparison has its own, which is unscaled."""
    sets, dropped, models = [], set[str](), reply.sample["models"]
    for c in _within(results, reply):
        pvalues = {model: results.value(c, model, "set_pvalue") for model in results.models(c)}
        if not all(map(math.isnan, pvalues.values())):
            out = {model for model, pvalue in pvalues.items() if pvalue < results.level(c)}
            sets.append((c, len(pvalues) - len(out)))
            dropped |= out
    if not sets:
        return reply.answer()
    least, most = min(count for _, count in sets), max(count for _, count in sets)
    kept = f"all {len(models)} models"
    if dropped:
        names = reply.names([model for model in reversed(models) if model in dropped], 2)
        some = " in some comparisons" * (most + len(dropped) > len(models))
        kept = f"{least}{f' to {most}' * (most > least)} of {len(models)}, dropping {names}{some}"
    period = sample_label(reply.sample["sample"], (c["dates"] for c, _ in sets))
    confidence = 100 - 100 * reply.sample["level"]
    text = f"{pooled.capitalised(period)}: the {confidence:g}% confidence set keeps {kept}."
    if not reply.tested:
        return text
    dates = widest([reply.found["pool"]["dates"]])
    return f"{text} {reply.gain('' if dates == widest(c['dates'] for c, _ in sets) else dates)}"


def _minmax(results: Results, own: Sequence[Reply]) -> str:
    """Where the question is the one that the test of two families asks of each comparison."""
    test, counts = answering(Question.FAMILY)[0], dict[str, list[bool]]()
    for reply in own:
        found = [
            row
            for c in _within(results, reply)
            if reply.tested and set(results.contest(c).family) == set(reply.found["against"])
            if set(results.models(c)) == {*reply.found["asked"], *reply.found["against"]}
            for row in results.measures.all(key_of(c), {"test": test.id, "quantity": "statistic"})
        ]
        level = reply.sample["level"]
        favoured = [value_of(row) < 0 and value_of(row, "pvalue") < level for row in found]
        counts |= {reply.sample["sample"]: favoured} if favoured else {}
    if not counts:
        return ""
    return (
        f"{test.name}, which takes one comparison at a time, favours the family in "
        f"{by_period(counts)}. It can reject too often."
    )


def _now(results: Results) -> list[str]:
    """The span of the current forecasts, for the featured target and horizon."""
    if not results.outline.open_with_forecasts or (c := results.featured) is None:
        return []
    latest = results.tables.forecasts.latest(c["target"])
    own = latest[(latest["window"] == c["window"]) & (latest["horizon"] == c["horizon"])]
    if len(own) < 2:
        return []
    unit, target = PERIODS[results.contest(c).per_year], results.outline.targets[c["target"]]
    span = f"{own['forecast'].min():.1f} to {own['forecast'].max():.1f} {target.units}".rstrip()
    ahead = counted(c["horizon"], unit)
    when = f"{ahead} ahead" if target.measure == "point" else f"over the next {ahead}"
    return [f"The latest forecasts of {results.target_label(c['target'])} {when} run from {span}."]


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


def _replies(results: Results) -> list[list[Reply]]:
    return pooled.replies(results.record["overall"], results.outline.asks, results.model_label)


def _answered(results: Results, ask: Ask, own: list[Reply]) -> list[str]:
    if ask.kind == "record":
        return _record(results, ask)
    if ask.kind == "set":
        sets = [_confidence_set(results, reply) for reply in own]
        return sets + regression_sets(results, ask.covers)
    return [*(reply.answer() for reply in own), pooled.information(own), _minmax(results, own)]


def _answers(results: Results) -> Iterator[Passage]:
    asks = results.outline.asks
    if results.outline.audited and not any(ask.kind == "record" for ask in asks):
        yield Passage("", _record(results, ANY_RIVAL))
    for ask, own in zip(asks or [ANY_RIVAL], _replies(results), strict=True):
        said = list(filter(None, _answered(results, ask, own)))
        if asks and not said:
            said = ["It could not be answered on these data; the notes say why."]
        yield Passage(asked(results, ask) if len(asks) > 1 else "", said)


def _or_finding(results: Results, passages: list[Passage]) -> list[Passage]:
    """Results with no pooled test lead with their featured comparison."""
    return [own for own in passages if own.paragraphs] or [Passage("", [finding(results)])]


def _tally(results: Results) -> list[str]:
    """Of the samples in which a question is about the benchmark, at every horizon."""
    every = (reply for own in _replies(results) for reply in own)
    usual = (r for r in every if not (r.ask.against or r.ask.horizons or r.ask.kind == "set"))
    return list(filter(None, [tally(results, {reply.sample["sample"] for reply in usual})]))


def answer(results: Results) -> list[Passage]:
    """The answers by period; the shortlists; and where nothing is shown, what is ruled out."""
    every = [reply for own in _replies(results) for reply in own]
    scopes = Counter(reply.scope for reply in every)
    kept = (f"{reply.scope}. {said}" for reply in every if (said := reply.shortlist()))
    limits = [f"{r.scope}. {said}" for r in every if (said := r.limits(scopes[r.scope] > 1))]
    answers = _or_finding(results, list(_answers(results)))
    now = [] if "briefing" in results.record else _now(results)
    also = [*on_revised_data(results), *_tally(results), *now, *_ranges(results)]
    if nowcasts := list(current_nowcasts(results)):
        answers[0] = answers[0]._replace(heading=answers[0].heading or "The record")
    passages = [
        Passage("The current nowcast", nowcasts),
        *answers,
        Passage("Also" * bool(answers[-1].heading), also),
        Passage(pooled.shortlist_heading(every), list(dict.fromkeys(kept))),
        Passage("Where no gain is shown", limits),
    ]
    return [passage for passage in passages if passage.paragraphs]


def small_print(results: Results) -> list[str]:
    return list(pooled.small_print([reply for own in _replies(results) for reply in own]))


def in_brief(results: Results) -> list[str]:
    """As much of the answers as fits on a card."""
    said, answers = list[str](), _or_finding(results, list(_answers(results)))
    for heading, paragraphs in answers:
        said += [f"{heading} {paragraphs[0]}".lstrip(), *paragraphs[1:]]
    said[:0] = (f"Nowcast: {line}" for line in current_nowcasts(results))
    every = [*said, *_now(results), *_tally(results)]
    words = list(accumulate(len(paragraph.split()) for paragraph in every))
    more = ["Its page has more."] * (len(said) > 1 and words[len(said) - 1] > _WORDS_ON_CARD)
    room = _WORDS_ON_CARD - len(" ".join(more).split())
    return every[: max(sum(total <= room for total in words), 1)] + more
