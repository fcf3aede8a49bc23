"""A study's leading answers as plain values, which can be set beside last time's."""

import json
from collections.abc import Iterator, Sequence

from outsample.config.asks import ANY_RIVAL, Ask
from outsample.results.briefing import Answered
from outsample.results.reading import Results
from outsample.results.records import OverallRecord

VERDICT, SHORTLIST, TYPICAL_SHORTLIST = "verdict", "shortlist", "shortlist by absolute error"
DROPPED, SIGNIFICANT, RECORD = "outside the confidence set", "significant", "record"


def key_of_ask(ask: Ask) -> str:
    """Rewording a question, or moving it in the list, leaves it the same question."""
    return ask.model_dump_json(exclude_defaults=True, exclude={"question", "samples"})


def _names(models: Sequence[str] | set[str]) -> str:
    return json.dumps(sorted(models), ensure_ascii=False)


def pooled_answers(samples: Sequence[OverallRecord], asks: Sequence[Ask]) -> Iterator[Answered]:
    for sample in samples:
        for found in sample["answers"]:
            ask, lists = (asks or [ANY_RIVAL])[found["ask"]], found.get("shortlists", {})
            own = {VERDICT: found.get("outcome", "untested")} if ask.kind != "set" else {}
            for about, key in ((SHORTLIST, "loss"), (TYPICAL_SHORTLIST, "absolute_error")):
                own |= {about: _names(lists[key])} if key in lists else {}
            for about, answer in own.items():
                yield Answered(
                    sample=sample["sample"], question=key_of_ask(ask), about=about, answer=answer
                )


def answers_given(results: Results) -> Iterator[Answered]:
    """What the page leads with. With no pooled test, that is its featured comparison."""
    outline = results.outline
    yield from (pooled := list(pooled_answers(results.record["overall"], outline.asks)))
    for ask in (ask for ask in outline.asks if ask.kind == "set"):
        for sample in filter(ask.covers, outline.samples):
            own = (c for c in results.comparisons if c["sample"] == sample)
            own = (c for c in own if c["horizon"] in (ask.horizons or [c["horizon"]]))
            dropped = {
                model
                for c in own
                for model in results.models(c)
                if results.value(c, model, "set_pvalue") < results.level(c)
            }
            yield Answered(
                sample=sample, question=key_of_ask(ask), about=DROPPED, answer=_names(dropped)
            )
    for audit in (a for a in results.record["audits"] if a["model"] == outline.audited):
        whose = f"{results.model_label(audit['model'])} for {results.where(audit, '')}"
        yield Answered(
            sample=audit["sample"], question=whose, about=RECORD, answer=audit["in_brief"]
        )
    if not pooled and (c := results.featured) and len(results.models(c)) > 1:
        place = f"{results.where(c, '')}, horizon {c['horizon']}"
        answer = "yes" if c["significant"] else "no"
        yield Answered(sample=c["sample"], question=place, about=SIGNIFICANT, answer=answer)
