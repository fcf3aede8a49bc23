"""A refresh in a few lines: the forecast, what came out, why it moved and what else changed."""

import json
import math
from collections.abc import Iterator, Sequence

from outsample.config.asks import ANY_RIVAL
from outsample.evaluation.answering import Outcome
from outsample.periods import parse_period
from outsample.phrases import counted, listed
from outsample.results import answers_given as given
from outsample.results.briefing import Answered, Briefing, Made, Move, Outturn, TargetBriefing
from outsample.results.reading import Results
from outsample.wording.answers import Passage, asked
from outsample.wording.pooled import VERDICTS, capitalised
from outsample.wording.recent_errors import NO_TEST, out_of_line_sentence
from outsample.wording.transforms import PERIODS, resting_on_filled

_MOST_TARGETS, _NAMED = 3, 3
PARTS = {
    "revisions": "data revisions",
    "definition": "its changed definition",
    "observations": "new observations",
    "rolling": "the window rolling on",
}


def in_order(results: Results) -> list[TargetBriefing]:
    """The fan's target comes first, and then the featured one."""
    first = results.outline.fan.get("target"), next(iter(results.by_target), None)
    targets = results.record["briefing"]["targets"]
    return sorted(targets, key=lambda own: [own["target"] != name for name in first])


def digits_of(own: TargetBriefing) -> int:
    """Two decimals for a rate in percent, more for a fraction and fewer for a large level."""
    size = max((abs(value) for value in own["history"]["values"] if value), default=1.0)
    return max(0, 2 - math.floor(math.log10(size))) if not 1 <= size < 1000 else 2


def shows_revisions(results: Results, own: TargetBriefing) -> bool:
    """Forecasts that are both on today's data cannot."""
    return own["from_ledger"] or bool(results.facts.real_time)


def is_inside(outturn: Outturn) -> bool | None:
    if not outturn["interval"] or outturn["actual"] is None:
        return None
    return outturn["interval"][1] <= outturn["actual"] <= outturn["interval"][2]


class _Teller:
    """One target's lines, about its lead model and window."""

    def __init__(self, results: Results, own: TargetBriefing) -> None:
        self._results, self._own, self._digits = results, own, digits_of(own)
        self._lead = results.model_label(own["lead"])
        self._measure = results.outline.targets[own["target"]].measure
        self._unit = PERIODS[parse_period(own["origin"])[1]]

    def _number(self, value: float) -> str:
        return f"{value:z,.{self._digits}f}"

    def _steps(self, made: Made) -> int:
        return parse_period(made["date"])[0] - parse_period(made["origin"])[0]

    def _when(self, made: Made) -> str:
        if self._measure == "point" or self._steps(made) == 1:
            return made["date"]
        return (
            f"the {self._measure} of the {counted(self._steps(made), self._unit)} to {made['date']}"
        )

    def _with_interval(self, made: Made) -> str:
        if not made["interval"]:
            return self._number(made["forecast"])
        share, *ends = made["interval"]
        interval = f"{100 * share:g}% interval: {' to '.join(map(self._number, ends))}"
        return f"{self._number(made['forecast'])} ({interval})"

    def _others(self, every: Sequence[Made]) -> str:
        """A sentence on the forecasts of all but the lead model."""
        others = [made for made in every if made["model"] != self._own["lead"]]
        if len(others) > _NAMED:
            values = [made["forecast"] for made in others]
            low, high = map(self._number, (min(values), max(values)))
            return f"The other {len(others)} models range from {low} to {high}."
        name = self._results.model_label
        return " ".join(f"{name(m['model'])}: {self._number(m['forecast'])}." for m in others)

    def _current(self) -> tuple[Move | None, list[Move]]:
        """At the featured horizon, or else the longest."""
        own, wanted = self._own, str(self._results.outline.featured.get("horizon"))
        moves = [move for move in own["moves"] if move["window"] == own["window"]]
        leads = (move for move in moves if move["model"] == own["lead"])
        lead = max(leads, key=lambda m: (str(m["horizon"]) == wanted, m["horizon"]), default=None)
        return lead, [move for move in moves if lead and move["horizon"] == lead["horizon"]]

    def forecast(self) -> str:
        (lead, every), behind = self._current(), self._own["behind"]
        said = []
        if lead:
            when, made = self._when(lead), self._with_interval(lead)
            said += [f"For {when}, {self._lead} forecasts {made}.", self._others(every)]
        if behind:
            names = listed(list(map(self._results.model_label, behind)), _NAMED)
            said.append(f"There is no current forecast from {names}, whose data end earlier.")
        return " ".join(filter(None, said))

    def outturn(self) -> str:
        """The latest date, and the forecasts that were made nearest to it."""
        own = self._own
        every = [o for o in own["outturns"] if o["window"] == own["window"]]
        if not every:
            return f"No earlier forecast was for a date after {own['previous']} that has now come."
        last = max(every, key=lambda o: (o["date"], o["origin"], o["model"] == own["lead"]))
        every = [o for o in every if (o["date"], o["origin"]) == (last["date"], last["origin"])]
        if last["actual"] is None:
            return f"There is no outcome for {self._when(last)}, as the data have a gap."
        said = [f"{capitalised(self._when(last))} came out at {self._number(last['actual'])}."]
        if last["model"] == own["lead"]:
            made = self._with_interval(last)
            said.append(f"With data to {last['origin']}, {self._lead} had forecast {made}.")
        said.append(self._others(every))
        if held := [inside for o in every if (inside := is_inside(o)) is not None]:
            which = f"inside {sum(held)} of the {len(held)} models' intervals"
            if len(set(held)) == 1:
                each = "every model's" if len(held) > 1 else "the"
                which = f"{'inside' if held[0] else 'outside'} {each} interval"
            said.append(f"The outcome fell {which}.")
        return " ".join(filter(None, said))

    def _split(self, move: Move, total: float) -> str:
        """The rounded parts add up to the rounded move, as the new observations take the rest."""
        if (parts := move["parts"]) is None:
            return ""
        names, shown = dict(PARTS), {}
        if self._measure == "point":
            names["rolling"] = "the later date"
        if parts["revisions"] is None:
            names["definition"] += " with any revisions"
        if parts["rolling"] is None:
            names["observations"] += f" with {names['rolling']}"
        assert move["earlier"] is not None
        for key, value, applies in (
            ("revisions", parts["revisions"], shows_revisions(self._results, self._own)),
            ("definition", parts["definition"], move["redefined"]),
            ("observations", 0.0, True),
            ("rolling", parts["rolling"], move["earlier"]["date"] != move["date"]),
        ):
            if applies and value is not None:
                shown[key] = round(value, self._digits)
        shown["observations"] = total - sum(shown.values())
        if len(shown) == 1:
            return f", all from {names['observations']}" * bool(total)
        return ": " + listed([f"{v:+z,.{self._digits}f} from {names[k]}" for k, v in shown.items()])

    def move(self) -> str:
        if (lead := self._current()[0]) is None:
            return ""
        if (earlier := lead["earlier"]) is None:
            return (
                f"{self._lead} has no such forecast from {self._own['previous']} to compare with."
            )
        total = round(lead["forecast"], self._digits) - round(earlier["forecast"], self._digits)
        which = "the same date" if earlier["date"] == lead["date"] else self._when(earlier)
        verb = "rose" if total > 0 else "fell" if total < 0 else ""
        change = f"So it {verb} by {self._number(abs(total))}" if verb else "So it is unchanged"
        return (
            f"Last time {self._lead} had {self._number(earlier['forecast'])}, for {which}. "
            f"{change}{self._split(lead, total)}."
        )

    def redefined(self) -> str:
        models = dict.fromkeys(move["model"] for move in self._own["moves"] if move["redefined"])
        names = listed(list(map(self._results.model_label, models)), _NAMED)
        return f"The definition of {names} has changed since last time." * bool(models)


def _models(results: Results, names: set[str]) -> str:
    known = results.outline.models
    return listed([results.model_label(n) if n in known else n for n in sorted(names)], _NAMED)


def _change(results: Results, then: Answered, now: Answered) -> str:
    sample, about = capitalised(now["sample"]), now["about"]
    if about == given.VERDICT:
        asks = results.outline.asks or [ANY_RIVAL]
        ask = next(ask for ask in asks if given.key_of_ask(ask) == now["question"])
        words = {str(outcome): VERDICTS[outcome] for outcome in Outcome}
        was, new = (words.get(own["answer"], "no test") for own in (then, now))
        return f'{sample}: "{asked(results, ask)}" was "{was}", and is now "{new}".'
    if about == given.SIGNIFICANT:
        state = "is now" if now["answer"] == "yes" else "is no longer"
        return f"{sample}, {now['question']}: the best rival's gain {state} significant."
    if about == given.RECORD:
        found = f"the tests find {now['answer']} in the forecasts of {now['question']}"
        return f"{sample}: {found}. Last time they found {then['answer']}."
    before, after = (set(json.loads(own["answer"])) for own in (then, now))
    if about == given.DROPPED:
        before, after, about = after, before, "confidence set"
    moves = [(after - before, "gained"), (before - after, "lost")]
    said = [f"{verb} {_models(results, names)}" for names, verb in moves if names]
    return f"{sample}: the {about} {', and '.join(said)}."


def _answers(results: Results, briefing: Briefing) -> list[str]:
    if not briefing["compared"]:
        return ["There are no earlier answers to compare with."]
    changes = dict.fromkeys(_change(results, *pair) for pair in briefing["changed"])
    return list(changes) or ["No verdict or shortlist has changed."]


def basis(results: Results) -> str:
    """What "last time" means."""
    targets = in_order(results)
    kinds = {own["from_ledger"] for own in targets}
    previous = listed(list(dict.fromkeys(own["previous"] for own in targets)))
    if kinds == {True}:
        return f"Last time is the ledger's entry with data to {previous}."
    data = "as published then" if results.facts.real_time else "on today's data"
    new = [results.target_label(own["target"]) for own in targets if not own["from_ledger"]]
    whose = f" for {listed(new, _NAMED)}" * (len(kinds) > 1)
    return (
        f"No ledger of earlier forecasts exists yet{whose}, so last time is the origin before"
        f"{f', {previous},' * (len(kinds) == 1)} {data}."
    )


def _recent_errors(results: Results, targets: list[TargetBriefing]) -> list[str]:
    said = [
        f"{results.target_label(own['target'])}. " * (len(targets) > 1)
        + out_of_line_sentence(own["out_of_line"], results.model_label)
        for own in targets
        if own["out_of_line"]
    ]
    if len(said) > _MOST_TARGETS:
        said[_MOST_TARGETS:] = [
            f"So it is for {counted(len(said) - _MOST_TARGETS, 'more target')}."
        ]
    return [*said[:-1], f"{said[-1]} {NO_TEST}"] if said else []


def _failures(targets: list[TargetBriefing]) -> list[str]:
    failures = list(dict.fromkeys(why for own in targets for why in own["failures"]))
    said = [
        f"A move is not fully split, as a forecast from last time's origin failed for {why}"
        for why in failures[:_NAMED]
    ]
    rest = len(failures) - _NAMED
    return said + [f"run.json lists {counted(rest, 'more failure')}."] * (rest > 0)


def briefing(results: Results) -> Iterator[Passage]:
    if "briefing" not in results.record:
        return
    targets = in_order(results)
    for own in targets[:_MOST_TARGETS]:
        tell, units = _Teller(results, own), results.outline.targets[own["target"]].units
        lines = tell.forecast(), f"{tell.move()} {tell.redefined()}".strip(), tell.outturn()
        heading = results.target_label(own["target"]) + f", {units}" * bool(units)
        yield Passage(heading, list(filter(None, lines)))
    if recent := _recent_errors(results, targets):
        yield Passage("Recent errors", recent)
    yield Passage("Answers", _answers(results, results.record["briefing"]))
    rest = len(targets) - _MOST_TARGETS
    more = f"The page's tables have {counted(rest, 'more target')}." * (rest > 0)
    filled = resting_on_filled(results, targets[0]["target"])
    yield Passage(
        "Basis", [" ".join(filter(None, (basis(results), filled, more))), *_failures(targets)]
    )


def briefing_text(results: Results) -> str:
    if not (passages := list(briefing(results))):
        return ""
    lines = [f"{results.title}, with data to {in_order(results)[0]['origin']}"]
    for heading, paragraphs in passages:
        lines += ["", heading, *(f"- {paragraph}" for paragraph in paragraphs)]
    return "\n".join([*lines, ""])
