"""What a sample's pooled tests show, in ordinary words. They claim no more than that."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from outsample.config.asks import ANY_RIVAL, Ask
from outsample.evaluation.answering import TRIED, Outcome
from outsample.inference.catalogue import TESTS
from outsample.inference.catalogue.rotation_tests import MOST_LISTED
from outsample.losses.catalogue import ABSOLUTE
from outsample.phrases import horizons_text, listed, p_text, sample_label
from outsample.results.records import AnswerRecord, CitedRecord, OverallRecord, ends_of

VERDICTS = {
    Outcome.BETTER: "yes",
    Outcome.NO_BETTER: "no better",
    Outcome.WORSE: "no, worse",
    Outcome.OPEN: "cannot tell",
}
_NAMED = 4


def percent(share: float, rounded: Callable[[float], float] = round) -> str:
    digits = int(0 < abs(share) < 0.0095)
    return f"{rounded(100 * abs(share) * 10**digits) / 10**digits:g}%"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _beside(ratio: float) -> str:
    return f"{percent(1 - ratio)} {'higher' if ratio > 1 else 'lower'}"


def _interval(low: float, high: float) -> str:
    if high == math.inf:
        return f"at best {_beside(low)}" if low else "unbounded"
    if not low and high:
        return f"at worst {_beside(high)}"
    if low < 1 < high:
        return f"{_beside(low)} to {_beside(high)}"
    near, far = (low, high) if low >= 1 else (high, low)
    return f"{percent(1 - near)} to {_beside(far)}"


@dataclass(frozen=True)
class Reply:
    """One sample's answer to one question. `name` gives a model's label."""

    ask: Ask
    sample: OverallRecord
    found: AnswerRecord
    name: Callable[[str], str]

    @property
    def tested(self) -> bool:
        return "untested" not in self.found

    @property
    def period(self) -> str:
        """With the dates that were pooled, and the horizons if not all of those asked about."""
        sample, pool = self.sample, self.found.get("pool")
        label = sample_label(sample["sample"], [pool["dates"] if pool else sample["dates"]])
        if not sample["sample"] and sample["targets"] > 1:
            label = f"{sample['targets']:,} series, {label}"
        only = f", {horizons_text(pool['horizons'])} only" if pool and pool["too_long"] else ""
        return capitalised(label) + only

    @property
    def scope(self) -> str:
        """The period, where the question is not beside it."""
        if not (self.ask.horizons and self.tested) or self.found["pool"]["too_long"]:
            return self.period
        return f"{self.period}, {horizons_text(self.found['pool']['horizons'])}"

    def names(self, models: Sequence[str], most: int = _NAMED) -> str:
        return listed(list(map(self.name, models)), most)

    def gain(self, dates: str = "") -> str:
        found, score = self.found, self.sample["score"]
        (ratio, low, high), best = ends_of(found["ratios"][found["best"]]), self.name(found["best"])
        lowest = ratio == min(found["ratios"][model][0] for model in found["asked"])
        if len(found["asked"]) > 1:
            best = f"The best{'' if lowest else ' that passes'}, {best},"
        rival = "the best rival, " * (len(found["against"]) > 1) + self.name(found["reference"])
        size = f"a scaled {score} {_beside(ratio)} than"
        size = f"the same scaled {score} as" if abs(1 - ratio) < 0.0005 else size
        text = (
            f"{best} has {size} {rival}{dates and f' over {dates}'} "
            f"({100 - 200 * self.sample['level']:g}% interval: {_interval(low, high)})."
        )
        if ratio < 1 < (unscaled := found["unscaled"][found["best"]]):
            text += f" Unscaled, it is {_beside(unscaled)}."
        return text

    def answer(self) -> str:
        found = self.found
        if not self.tested:
            first = f" {self.name(self.sample['models'][0])} is first in the ranking."
            return f"{self.period}: no test, as {found['untested']}." + first * (
                self.ask == ANY_RIVAL
            )
        verdict, tried = VERDICTS[Outcome(found["outcome"])], len(found["asked"])
        high = ends_of(found["ratios"][found["best"]])[2]
        if found["cited"]["doubts"]:
            verdict += ", with caution"
        elif not found["cited"]["rejects"] and high < 1 < tried:
            verdict += f", with {tried} models tried"
        return f"{self.period}: {verdict}. {self.gain()}"

    def _kept(self, models: Sequence[str]) -> str:
        everyone, against = self.sample["models"], self.found["against"]
        dropped = [model for model in reversed(everyone) if model not in models]
        if not dropped:
            return f"all {len(models)} models" if len(models) > 2 else "both models"
        if len(models) <= _NAMED:
            return f"{'only ' * (len(models) == 1)}{self.names(models) or 'none'}"
        if len(dropped) <= 2:
            return f"all but {self.names(dropped)}"
        rival = self.name(against[0]) if len(against) == 1 else "any of the rival family"
        side = "with" if set(against) & set(models) else "without"
        if side == "with" and len(against) > 1:
            rival = f"{len(set(against) & set(models))} of the rival family"
        return f"{len(models)} of {len(everyone)}, led by {self.name(models[0])}, {side} {rival}"

    def shortlist(self) -> str:
        lists, loss = self.found.get("shortlists", {}), self.sample["loss"]
        if self.tested and not lists:
            return f"With over {MOST_LISTED} models it is found only if `tests` names it."
        parts = [f"By {loss}: {self._kept(lists['loss'])}."] if "loss" in lists else []
        if parts and "absolute_error" in lists and loss != ABSOLUTE.label:
            same = set(lists["absolute_error"]) == set(lists["loss"])
            kept = "the same" if same else self._kept(lists["absolute_error"])
            parts.append(f"By the typical miss (absolute error): {kept}.")
        return " ".join(parts)

    def limits(self, say_whose: bool) -> str:
        found = self.found
        if not self.tested or found["outcome"] == Outcome.BETTER or self.ask.kind == "set":
            return ""
        whose, bound = f" for {self.names(found['asked'], 2)}" * say_whose, found["bound"]
        if 0 < bound < 0.99:
            ruled_out = f"A gain of more than {percent(bound, math.ceil)}{whose} is ruled out"
            widest = min(found["asked"], key=lambda model: found["ratios"][model][1])
            ruled_out += f"; {self.name(widest)} leaves the most room" * (widest != found["best"])
        elif bound <= 0:
            ruled_out = f"Any gain{whose} is ruled out"
        else:
            ruled_out = f"The sample leaves room for a gain of any size{whose}"
        shown = f"Not even a gain of {percent(TRIED[-1])} on every date would have been significant"
        if needed := found["needed"]:
            who = "the best" if len(found["asked"]) > 1 else "the model"
            shown = f"To be significant, {who} needed a gain of {percent(needed, math.ceil)}"
        lowest, ratio = min(found["unscaled"].items(), key=lambda item: item[1])
        beyond = f" Unscaled, though, {self.name(lowest)} gained {percent(1 - ratio)}."
        return f"{ruled_out}. {shown}." + beyond * (1 - ratio > max(bound, 0) + 0.01)

    def evidence(self) -> str:
        def cite(result: CitedRecord) -> str:
            parts = [f"{TESTS[result['test']].name} test, {p_text(result['pvalue'])}"]
            return "; ".join([*parts, *(f"caution: {text}" for text in result["cautions"])])

        found = self.found
        against = f"each of {len(found['against'])} rivals"
        against = against if len(found["against"]) > 1 else self.name(found["reference"])
        text = f"{self.scope}, against {against}: {cite(found['cited'])}."
        if found["superior"] and len(found["asked"]) > 1:
            text += f" StepM finds {self.names(found['superior'], 5)}."
        return text + (f" For information: {cite(found['content'])}." if found["content"] else "")


def replies(
    samples: Sequence[OverallRecord], asks: Sequence[Ask], name: Callable[[str], str]
) -> list[list[Reply]]:
    """By question, and then by sample."""
    return [
        [Reply(ask, s, a, name) for s in samples for a in s["answers"] if a["ask"] == number]
        for number, ask in enumerate(asks or [ANY_RIVAL])
    ]


def information(own: Sequence[Reply]) -> str:
    """Where the nested models' test rejects and the test of accuracy does not."""
    unused = [
        reply.sample["sample"]
        for reply in own
        if reply.tested and reply.found["outcome"] != Outcome.BETTER
        if (content := reply.found["content"]) and content["rejects"]
    ]
    if not unused:
        return ""
    where = f" ({listed(unused)})" if len(own) > 1 else ""
    return (
        f"The added predictors do carry information{where}, yet no gain is shown. Their weights "
        "must be estimated, and the noise in those estimates can cost all that they add."
    )


def shortlist_heading(every: Sequence[Reply]) -> str:
    levels = dict.fromkeys(f"{100 - 100 * reply.sample['level']:g}%" for reply in every)
    return f"The shortlist, which holds the best model with {' or '.join(levels)} confidence"


def _doubts(every: Sequence[Reply]) -> list[str]:
    texts = (text for reply in every if reply.tested for text in reply.found["cited"]["doubts"])
    return [f"Caution: {text}." for text in dict.fromkeys(texts)]


def small_print(every: Sequence[Reply]) -> Iterator[str]:
    if not (tested := [reply for reply in every if reply.tested]):
        return
    pooled = max(reply.found["pool"]["comparisons"] for reply in tested) > 1
    yield (
        "Scaled: each loss is measured against those known when its forecast was made, so that "
        "turbulent dates do not decide."
        + " Series and horizons are pooled, date by date." * pooled
        + " An interval is for that model alone, while the verdict allows for all that were tried."
        * any(len(reply.found["asked"]) > 1 for reply in tested)
    )
    yield from _doubts(tested)


def table_lines(samples: Sequence[OverallRecord]) -> list[str]:
    """For anyone's table, which has one sample and the usual question."""
    if not (own := replies(samples, [], str)[0]):
        return []
    reply, kept, confidence = own[0], own[0].shortlist(), 100 - 100 * own[0].sample["level"]
    scaled = "On the recent scale, where turbulent dates do not decide, does"
    lines = [
        f"{scaled if reply.tested else 'Does'} any model beat {reply.sample['benchmark']}? "
        + reply.answer(),
        information(own),
        kept and f"The {confidence:g}% shortlist on that scale, {kept[0].lower()}{kept[1:]}",
        reply.limits(say_whose=False),
        *_doubts(own),
    ]
    return list(filter(None, lines))
