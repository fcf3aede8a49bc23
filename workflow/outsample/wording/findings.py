"""What was found, in statistical terms."""

from collections import defaultdict

import numpy as np

from outsample.inference.declaration import DRAWN
from outsample.inference.multiple import holm
from outsample.phrases import horizons_text, listed, widest
from outsample.results.reading import Results
from outsample.wording.verdict_lines import few_dates_caution
from outsample.wording.verdicts import test_name

_CRITERIA = {"klic": "KLIC", "aic": "AIC*", "bic": "BIC*"}


def survivors(results: Results) -> int | None:
    """The rejections that survive Holm's correction, or None if the draws are too few to tell."""
    tested = [c for c in results.comparisons if c["decisive_test"]]
    levels = np.array([results.level(c) for c in tested])
    firm = holm(np.array([c["decisive_pvalue"] for c in tested])) < levels
    survive = int((firm & [c["significant"] for c in tested]).sum())
    drawn = any(c["decisive_method"] in DRAWN for c in tested)
    too_few = drawn and len(tested) / (results.facts.replications + 1) >= levels.max()
    return None if too_few and not survive else survive


def tally(results: Results) -> str:
    """How often the benchmark is rejected, beside what chance and a correction make of that."""
    tested = [c for c in results.comparisons if c["decisive_test"]]
    if len(tested) < 2:
        return ""
    levels = np.array([results.level(c) for c in tested])
    rejected = np.array([c["significant"] for c in tested])
    by_test = defaultdict(list)
    for c in tested:
        name = test_name(str(c["decisive_test"]), str(c["decisive_method"]))
        by_test[f"the {name}"].append(c["significant"])
    which = f", by {next(iter(by_test))}"
    if len(by_test) > 1:
        which = f": {listed([f'{sum(own)} of {len(own)} by {t}' for t, own in by_test.items()])}"
    text = (
        f"The benchmark is rejected in {rejected.sum()} of the study's {len(tested)} comparisons"
        f"{which}. If no model were better, chance would give about {levels.sum():.1f}."
    )
    if not rejected.any():
        return text
    if (survive := survivors(results)) is None:
        draws = results.facts.replications
        return f"{text} {draws} draws are too few to correct for that many comparisons."
    return (
        f"{text} After Holm's correction for the number of comparisons, "
        f"{survive or 'none'} {'survive' if survive > 1 else 'survives'}."
    )


def finding(results: Results) -> str:
    if featured := results.featured:
        winner, significance, _ = featured["verdict"]
        parts = [winner, significance, few_dates_caution(featured), tally(results)]
        if audit := results.audit(featured, results.outline.audited):
            whose = results.model_label(audit["model"]), widest(audit["dates"].values())
            parts += [f"The record of {', '.join(whose)}:", *audit["said"].values()]
        return f"{results.describe(featured)}: {' '.join(filter(None, parts))}"
    for record in results.record["regressions"]:
        if "not_run" not in record:
            best = "; ".join(f"{name}, {record['best'][key]}" for key, name in _CRITERIA.items())
            kept = ", ".join(
                f"{len(record['kept'][key])} by {name}" for key, name in _CRITERIA.items()
            )
            return (
                f"Over {record['span']} the best of {record['models']} regressions by each "
                f"criterion is: {best}. The {100 - 100 * results.outline.level:g}% model "
                f"confidence set keeps {kept}."
            )
    return "No comparison could be run on these data; the notes say why."


def finding_across(results: Results, target: str) -> str:
    """The one answer across horizons, in the featured sample and window if the target has them."""
    joined = [
        a for a in results.record["across_horizons"] if a["target"] == target and a["verdict"]
    ]
    if not joined:
        return ""
    a = max(joined, key=results.nearness)
    where = results.where(a, results.sample_label(a["sample"], [a["dates"]]))
    return f"{where}, {horizons_text(a['horizons'])} together: {a['verdict']}"
