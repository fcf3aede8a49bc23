"""What was found, in statistical terms."""

from collections.abc import Callable, Container, Mapping, Sequence

from outsample.inference.catalogue import TESTS
from outsample.phrases import counted, horizons_text, listed, sample_label, widest
from outsample.results.reading import Results
from outsample.wording.pooled import replies
from outsample.wording.verdict_lines import few_dates_caution

_CRITERIA = {"klic": "KLIC", "aic": "AIC*", "bic": "BIC*"}


def by_period(rejections: Mapping[str, Sequence[bool]]) -> str:
    """From each sample's comparisons, as in "3 of 4 comparisons (before) and none of 4 (after)"."""
    if not any(map(any, rejections.values())):
        return f"none of {counted(sum(map(len, rejections.values())), 'comparison')}"
    if len(rejections) > 1 and all(len(own) == 1 for own in rejections.values()):
        yes, no = ([s for s, own in rejections.items() if own == [side]] for side in (True, False))
        return f"{listed(yes)}, and not in {listed(no)}" if no else "every period"
    parts = list[str]()
    for sample, own in rejections.items():
        total = f"{len(own):,}" if parts else counted(len(own), "comparison")
        parts.append(f"{sum(own) or 'none'} of {total}" + f" ({sample})" * (len(rejections) > 1))
    return listed(parts)


def tally(results: Results, samples: Container[str]) -> str:
    """How often each comparison's own test rejects the benchmark."""
    tested = [c for c in results.comparisons if c["decisive_test"] and c["sample"] in samples]
    if len(tested) < 2:
        return ""
    rejections = {
        sample: own
        for sample in results.outline.samples
        if (own := [c["significant"] for c in tested if c["sample"] == sample])
    }
    unscaled = " and unscaled" * (not any(results.contest(c).settings.scale for c in tested))
    what = "the benchmark is rejected"
    if all(TESTS[str(c["decisive_test"])].nested for c in tested):
        what = "tests for information (not for smaller errors) find some"
    return f"One by one{unscaled}, {what} in {by_period(rejections)}."


def regression_sets(results: Results, covered: Callable[[str], bool] = bool) -> list[str]:
    """A sentence or two for each sample of regressions."""
    said = []
    for record in results.record["regressions"]:
        if "not_run" not in record and covered(record["sample"]):
            best = "; ".join(f"{name}, {record['best'][key]}" for key, name in _CRITERIA.items())
            kept = ", ".join(
                f"{len(record['kept'][key])} by {name}" for key, name in _CRITERIA.items()
            )
            said.append(
                f"Over {record['span']} the best of {record['models']} regressions by each "
                f"criterion is: {best}. The {100 - 100 * results.outline.level:g}% model "
                f"confidence set keeps {kept}."
            )
    return said


def finding(results: Results) -> str:
    """The pooled tests, and then the featured comparison, unless that is one among many."""
    outline, featured = results.outline, results.featured
    asked = replies(results.record["overall"], outline.asks, results.model_label)
    parts = [reply.evidence() for own in asked for reply in own if reply.tested]
    if featured and (outline.featured or not results.has_many_targets):
        winner, significance, _ = featured["verdict"]
        parts += [f"{results.describe(featured)}:", winner, significance]
        parts.append(few_dates_caution(featured))
    parts.append(tally(results, outline.samples))
    if featured and (audit := results.audit(featured, outline.audited)):
        whose = results.model_label(audit["model"]), widest(audit["dates"].values())
        parts += [f"The record of {', '.join(whose)}:", *audit["said"].values()]
    nothing = "No comparison could be run on these data; the notes say why."
    return " ".join(filter(None, parts)) or next(iter(regression_sets(results)), nothing)


def finding_across(results: Results, target: str) -> str:
    """The one answer across horizons, in the featured sample and window if the target has them."""
    joined = [
        a for a in results.record["across_horizons"] if a["target"] == target and a["verdict"]
    ]
    if not joined:
        return ""
    a = max(joined, key=results.nearness)
    where = results.where(a, sample_label(a["sample"], [a["dates"]]))
    return f"{where}, {horizons_text(a['horizons'])} together: {a['verdict']}"
