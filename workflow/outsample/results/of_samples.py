"""What was found of whole samples, as rows of tests.csv and measures.csv and as records."""

from collections.abc import Iterable

import numpy as np

from outsample.evaluation.answering import Answer
from outsample.evaluation.leading import rejects
from outsample.evaluation.overall import Overall
from outsample.evaluation.pooling import Pool
from outsample.inference.cautions import DOUBTS
from outsample.inference.results import Result
from outsample.results.measures import accuracy_measures, result_measures, result_rows
from outsample.results.records import AnswerRecord, CitedRecord, OverallRecord, Part, PoolRecord


def recorded_samples(findings: Iterable[Overall | None]) -> Part:
    part = Part([], [], {"overall": [], "left_out": {}})
    for found in filter(None, findings):
        key = "", found.contest.sample, "", ""
        part.tests.extend(result_rows(key, found.results))
        part.measures.extend(accuracy_measures(key, found.contest.models, found.scores))
        part.measures.extend(result_measures(key, found.results))
        part.record["overall"].append(_overall(found))
        part.record["left_out"] |= found.left_out
    return part


def _overall(found: Overall) -> OverallRecord:
    scores, contest, pool = found.scores, found.contest, found.pool
    # The last key comes first, and one that is missing orders nothing.
    keys = [-scores["win_rate"], -scores["skill"], scores.get("pooled_loss", np.nan)]
    order = np.lexsort(np.nan_to_num(np.broadcast_arrays(*keys)))
    level, loss = contest.settings.level, contest.unscaled_loss
    return {
        "sample": contest.sample,
        "benchmark": found.benchmark,
        "models": [contest.models[column] for column in order],
        "level": level,
        "loss": loss.label,
        "score": loss.score if loss.is_squared_error else loss.label,
        "dates": list(found.dates),
        "targets": found.targets,
        "series": found.series,
        "with_history": found.with_history,
        "notes": list(found.notes),
        "pool": None if isinstance(pool, str) else _pool(pool),
        "untested": pool if isinstance(pool, str) else None,
        "answers": [_answer(number, own, level) for number, own in found.answers.items()],
    }


def _pool(pool: Pool) -> PoolRecord:
    return {
        "n": len(pool.slots),
        "dates": list(pool.dates),
        "comparisons": pool.comparisons,
        "horizons": pool.horizons,
        "too_long": list(pool.too_long),
        "note": " ".join(pool.notes),
    }


def _cited(result: Result, level: float) -> CitedRecord:
    return {
        "test": result.test,
        "pvalue": result.pvalue,
        "rejects": rejects(result, level),
        "cautions": list(result.cautions),
        "doubts": [doubt.text for doubt in DOUBTS if doubt.text in result.cautions],
    }


def _answer(number: int, found: Answer | str, level: float) -> AnswerRecord:
    if isinstance(found, str):
        return {"ask": number, "untested": found}
    content = found.content
    return {
        "ask": number,
        "pool": _pool(found.pool),
        "asked": found.asked,
        "against": found.against,
        "reference": found.reference,
        "best": found.best,
        "ratios": {model: [x for x in own if x < np.inf] for model, own in found.ratios.items()},
        "cited": _cited(found.result, level),
        "superior": found.superior,
        "outcome": found.outcome.value,
        "bound": found.bound,
        "unscaled": dict(found.unscaled),
        "needed": found.needed,
        "content": _cited(content, level) if content and not np.isnan(content.pvalue) else None,
        "shortlists": {pools.name.lower(): kept for pools, kept in found.shortlists.items()},
    }
