"""What a study found and what its reader must know, in sentences made from the results."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from outsample.data.sources import GIVEN
from outsample.inference.declaration import DRAWN
from outsample.inference.multiple import holm
from outsample.models.past_errors import least_errors
from outsample.phrases import counted, horizons_text, listed, test_name
from outsample.report.coverage import RAGGED, coverage_notices
from outsample.results.reading import Results, key_of

_MOST_NOTES = 20
_CRITERIA = {"klic": "KLIC", "aic": "AIC*", "bic": "BIC*"}


def survivors(results: Results) -> int | None:
    """The rejections that survive Holm's correction, or None if the draws are too few to tell."""
    tested = [c for c in results.comparisons if c["decisive_test"]]
    levels = np.array([results.contest(c).settings.level for c in tested])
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
    levels = np.array([results.contest(c).settings.level for c in tested])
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
        parts = winner, significance, featured["few_dates"], tally(results)
        said = results.said(key_of(featured), results.study.audited)
        whose = f"The record of {results.model_label(results.study.audited or '')}:" if said else ""
        audited = whose, *said.values()
        return f"{results.describe(featured)}: {' '.join(filter(None, (*parts, *audited)))}"
    for record in results.record["regressions"]:
        if "not_run" not in record:
            best = "; ".join(f"{name}, {record['best'][key]}" for key, name in _CRITERIA.items())
            kept = ", ".join(
                f"{len(record['kept'][key])} by {name}" for key, name in _CRITERIA.items()
            )
            return (
                f"Over {record['span']} the best of {record['models']} regressions by each "
                f"criterion is: {best}. The {100 - 100 * results.study.level:g}% model "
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
    where = f"{results.target_label(target)}, {a['sample']}, {a['window']} window"
    return f"{where}, {horizons_text(a['horizons'])} together: {a['verdict']}"


def fetch_days(fetched: Mapping[str, str], vintage: str) -> str:
    """When a vintage's series were downloaded."""
    by_day = defaultdict(list)
    for series, day in sorted(fetched.items()):
        by_day[day].append(series)
    if len(by_day) == 1:
        text = f"Fetched on {next(iter(by_day))}."
    else:
        days = (f"{day} ({listed(series, 4)})" for day, series in sorted(by_day.items()))
        text = f"Fetched on different days: {'; '.join(days)}."
    if any(day[0].isdigit() and day != vintage for day in by_day):
        text += f" A series fetched after {vintage} was asked for as it stood on that day."
    return text


def _sources(results: Results) -> Iterator[tuple[str, str]]:
    sources, fetched = results.facts.sources, results.record["fetched"]
    if given := [name for name, path in sources.items() if path == GIVEN]:
        yield "Your series", f"{listed(given)}, {GIVEN}."
    stored = re.compile(r"(^|/)data/(snapshot|raw|records)/")
    if files := sorted({p for p in sources.values() if p != GIVEN and not stored.search(p)}):
        yield "Your files", f"{listed(files)}."
    if fetched:
        yield "Downloads", fetch_days(fetched, results.facts.vintage)


def notices(results: Results) -> list[tuple[str, str]]:
    """Headings and sentences on everything that was skipped, substituted, filled or assumed."""
    facts, run, found = results.facts, results.record, []
    parts = defaultdict(list)
    for part, missing in facts.not_run.items():
        for how in dict.fromkeys(missing.values()):
            parts[how].append(part)
    found += [("Not run", f"{listed(names)}. {how}") for how, names in parts.items()]
    skipped = defaultdict(list)
    records: list[Any] = [*run["comparisons"], *run["regressions"]]
    for record in records:
        if "not_run" in record:
            skipped[record["sample"]].append(record["not_run"])
    found += [
        ("Not run", f"{len(why)} in the sample {sample}: {why[0]}.")
        for sample, why in skipped.items()
    ]
    found += [
        ("Stand-in", f"{name} is not at hand. {text}") for name, text in facts.stand_ins.items()
    ]
    if facts.two_sided:
        found.append(
            (
                "Look-ahead",
                f"The study allows two-sided variables ({listed(facts.two_sided)}). They use "
                "data from after each origin, so these are not true forecasts.",
            )
        )
    if release := facts.real_time:
        which = f"{release} release" if isinstance(release, str) else f"release number {release}"
        found.append(
            (
                "Real time",
                f"Each origin saw only what had been published. Outcomes are the {which}.",
            )
        )
    if results.study.levels:
        least = least_errors(np.array(results.study.levels), 1, results.study.past_errors.least)
        found.append(
            (
                "Ranges",
                "Unless they are its own, a model's quantiles come from its errors known at the "
                f"origin. They begin once there are {least}, and five for each step ahead.",
            )
        )
    gaps = defaultdict(list)
    for series, periods in run["filled"].items():
        gaps[listed(periods)].append(series)
    for when, names in gaps.items():
        found.append(
            (
                "Gap filled",
                f"No value for {when} in {listed(sorted(names))}. For estimation and as a "
                "predictor it was extrapolated from the year before. No forecast is scored against "
                "a filled value.",
            )
        )
    found += [("Group", f"{name}: {source}.") for name, source in facts.groups.items()]
    found += _sources(results)
    events: dict[str, Counter[str]] = defaultdict(Counter)
    found += coverage_notices(results)
    for event in (event for event in run["events"] if not event["event"].startswith((*RAGGED,))):
        events[event["event"]][results.model_label(event["model"])] += event["count"]
    for what, counts in events.items():
        cases = listed([f"{model} {count}" for model, count in counts.most_common()])
        found.append(
            (
                "Estimation",
                f"In {counted(counts.total(), 'case')} {what} ({cases}).",
            )
        )
    samples = dict.fromkeys(
        f"{results.target_label(c['target'])}, {c['sample']}, h = {c['horizon']}: {c['note']}"
        for c in results.comparisons
        if c["note"]
    )
    found += [("Sample", note) for note in list(samples)[:6]]
    found += [("Sample", f"{len(samples) - 6} more such notes are in tests.csv.")] * (
        len(samples) > 6
    )
    unsized = dict.fromkeys(c["size_check"] for c in results.comparisons if c["size_check"])
    found += [("Size check", f"Not made for some comparisons: {why}.") for why in unsized]
    found += [("File", note) for note in run["notes"][:_MOST_NOTES]]
    more = len(run["notes"]) - _MOST_NOTES
    return found + [("File", f"{more} more such notes are in run.json.")] * (more > 0)
