"""One forecaster's record over all the horizons, in sentences that say only what the tests show."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from outsample.evaluation.leading import preferred_rows, rejects
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import Question
from outsample.inference.multiple import holm
from outsample.inference.results import Result
from outsample.phrases import horizons_text, listed, p_text

# Horizon -> that comparison's results
ByHorizon = Mapping[int, Sequence[Result]]
Rows = list[tuple[int, Result]]
OF_RANGES = ("Coverage", "Calibration")


def _answers(model: Hashable, results: ByHorizon, question: Question) -> Rows:
    return [
        (horizon, row)
        for horizon, rows in results.items()
        for row in rows
        if row.model == model and question in TESTS[row.test].answers and not np.isnan(row.pvalue)
    ]


def _significant(rows: Rows, level: float) -> tuple[Rows, Rows]:
    """Those that reject when taken alone, and those that do after Holm's correction."""
    adjusted = holm(np.array([row.pvalue for _, row in rows]))
    alone = [(horizon, row) for horizon, row in rows if row.pvalue < level]
    return alone, [pair for pair, pvalue in zip(rows, adjusted, strict=True) if pvalue < level]


def _at(rows: Rows) -> str:
    return horizons_text(sorted({horizon for horizon, _ in rows}))


def _evidence(rows: Rows, alone: Rows, firm: Rows) -> str:
    if len(rows) == 1:
        text = p_text(rows[0][1].pvalue)
    elif firm:
        text = f"allowing for {len(rows)} tests"
    elif alone:
        text = (
            f"{len(alone)} of {len(rows)} tests would say so alone, but none allowing for the rest"
        )
    else:
        text = f"{len(rows)} tests"
    cautions = dict.fromkeys(caution for _, row in rows for caution in row.cautions)
    return "; ".join([text, *(f"caution: {caution}" for caution in cautions)])


def _bias(rows: Rows, level: float) -> str:
    alone, firm = _significant(rows, level)
    evidence, means = _evidence(rows, alone, firm), [row.details["estimate"] for _, row in rows]
    digits = max(2 - int(np.floor(np.log10(max(map(abs, means)) or 1))), 0)
    span = " to ".join(dict.fromkeys(f"{mean:z.{digits}f}" for mean in (min(means), max(means))))
    size = f"The mean error, outcome less forecast, is {span}."
    if not firm:
        return f"No significant bias at {_at(rows)} ({evidence}). {size}"
    sides = [
        f"too {side} at {_at(own)}"
        for side, sign in (("low", 1), ("high", -1))
        if (own := [(horizon, row) for horizon, row in firm if sign * row.statistic > 0])
    ]
    return f"Biased: on average {', and '.join(sides)} ({evidence}). {size}"


def _efficiency(rows: Rows, level: float) -> str:
    alone, firm = _significant(rows, level)
    evidence = _evidence(rows, alone, firm)
    if not firm:
        return f"No significant inefficiency at {_at(rows)} ({evidence})."
    by_test = [
        f"the {TESTS[test].name} test at {_at([pair for pair in firm if pair[1].test == test])}"
        for test in dict.fromkeys(row.test for _, row in firm)
    ]
    return f"Inefficient, by {listed(by_test)} ({evidence})."


def _direction(rows: Rows, level: float) -> str:
    alone, firm = _significant(rows, level)
    verb = "Significantly" if firm else "Not significantly"
    return (
        f"{verb} better than chance at calling rises and falls at {_at(firm or rows)} "
        f"({_evidence(rows, alone, firm)})."
    )


def _coverage(rows: Rows, level: float) -> str:
    alone, firm = _significant(rows, level)
    shares = [
        f"{row.details['share']:.0%} of {row.n} outcomes at horizon {horizon}"
        for horizon, row in dict([rows[0], rows[-1]]).items()
    ]
    held = f"Its {100 * rows[0][1].details['band']:g}% bands held {', and '.join(shares)}."
    sides = [
        f"too {side} at {_at(own)}"
        for side, sign in (("few", -1), ("many", 1))
        if (own := [(horizon, row) for horizon, row in firm if sign * row.statistic > 0])
    ]
    found = f"significantly {', and '.join(sides)}" if firm else "not significantly off"
    return f"{held} That is {found} ({_evidence(rows, alone, firm)})."


def _calibration(rows: Rows, level: float) -> str:
    alone, firm = _significant(rows, level)
    verb = "are significantly" if firm else "are not significantly"
    return (
        f"Its ranges as a whole {verb} miscalibrated at {_at(firm or rows)} "
        f"({_evidence(rows, alone, firm)})."
    )


def _confidence_set(model: Hashable, results: ByHorizon, level: float) -> str:
    rows = [
        (horizon, row)
        for horizon, found in results.items()
        for row in preferred_rows(found, Question.SET)
        if row.model == model
    ]
    name = f"the {100 - 100 * level:g}% model confidence set"
    inside, outside = ([p for p in rows if rejects(p[1], level) == out] for out in (False, True))
    if not (inside and outside):
        return f"{'In' if inside else 'Outside'} {name} at {_at(rows)}." if rows else ""
    return f"In {name} at {_at(inside)}, and outside it at {_at(outside)}."


def audit(model: Hashable, results: ByHorizon, level: float) -> dict[str, str]:
    """A sentence or two by topic. A horizon that is too short to test has no results."""
    said, tested = {}, set()
    for topic, question, words in (
        ("Bias", Question.BIAS, _bias),
        ("Efficiency", Question.EFFICIENCY, _efficiency),
        ("Direction", Question.DIRECTION, _direction),
        ("Coverage", Question.COVERAGE, _coverage),
        ("Calibration", Question.CALIBRATION, _calibration),
    ):
        if rows := _answers(model, results, question):
            said[topic] = words(rows, level)
            tested |= {horizon for horizon, _ in rows}
    if sentence := _confidence_set(model, results, level):
        said["Rivals"] = sentence
    if untested := sorted(results.keys() - tested):
        said["Untested"] = f"Its record could not be tested at {horizons_text(untested)}."
    return said
