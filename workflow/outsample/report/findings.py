"""What a study found and what its reader must know, in sentences made from the results."""

import math
from collections import Counter, defaultdict

from outsample.config.exhibits import Claim
from outsample.report.lookup import value_of
from outsample.report.study import Results
from outsample.report.table import Cell, Row, Table

_CRITERIA = {"klic": "KLIC", "aic": "AIC*", "bic": "BIC*"}


def _listed(items: list[str], most: int = 8) -> str:
    return ", ".join(items[:most]) + f" and {len(items) - most} more" * (len(items) > most)


def finding(results: Results) -> str:
    if featured := results.featured:
        winner, significance, _ = featured["verdict"]
        count, beaten = len(results.comparisons), sum(c["significant"] for c in results.comparisons)
        tested = any(c["decisive_test"] for c in results.comparisons)
        overall = f"The benchmark is rejected in {beaten} of the study's {count} comparisons." * (
            count > 1 and tested
        )
        return " ".join(
            filter(None, (f"{results.describe(featured)}: {winner}", significance, overall))
        )
    for record in results.run["regressions"]:
        if "not_run" not in record:
            best = "; ".join(f"{name}, {record['best'][key]}" for key, name in _CRITERIA.items())
            kept = ", ".join(
                f"{len(record['kept'][key])} by {name}" for key, name in _CRITERIA.items()
            )
            return (
                f"Over {record['span']} the best of {record['models']} regressions by each "
                f"criterion is: {best}. The {100 - 100 * results.study.inference.level:g}% model "
                f"confidence set keeps {kept}."
            )
    return "No comparison could be run on these data; the notes say why."


def notices(results: Results) -> list[tuple[str, str]]:
    """Headings and sentences on everything that was skipped, substituted, filled or assumed."""
    run, found = results.run, []
    parts = defaultdict(list)
    for part, missing in run["not_run"].items():
        for how in dict.fromkeys(missing.values()):
            parts[how].append(part)
    found += [("Not run", f"{_listed(names)}. {how}") for how, names in parts.items()]
    skipped = defaultdict(list)
    for record in (*run["comparisons"], *run["regressions"]):
        if "not_run" in record:
            skipped[record["sample"]].append(record["not_run"])
    found += [
        ("Not run", f"{len(why)} in the sample {sample}: {why[0]}.")
        for sample, why in skipped.items()
    ]
    found += [
        ("Stand-in", f"{name} is not at hand. {text}") for name, text in run["stand_ins"].items()
    ]
    if run["two_sided"]:
        found.append(
            (
                "Look-ahead",
                f"The study allows two-sided variables ({_listed(run['two_sided'])}). They use "
                "data from after each origin, so these are not true forecasts.",
            )
        )
    if release := run["real_time"]:
        which = f"{release} release" if isinstance(release, str) else f"release number {release}"
        found.append(
            (
                "Real time",
                f"Each origin saw only what had been published. Outcomes are the {which}.",
            )
        )
    gaps = defaultdict(list)
    for series, periods in run["filled"].items():
        gaps[_listed(periods)].append(series)
    for periods, series in gaps.items():
        found.append(
            (
                "Gap filled",
                f"No value for {periods} in {_listed(sorted(series))}. For estimation and as a "
                "predictor it was extrapolated from the year before. No forecast is scored against "
                "a filled value.",
            )
        )
    found += [("Group", f"{name}: {source}.") for name, source in run["groups"].items()]
    files = sorted({path for path in run["sources"].values() if path.startswith("data/local/")})
    found += [("Your files", f"{_listed(files)}.")] * bool(files)
    events: dict[str, Counter[str]] = defaultdict(Counter)
    for event in run["events"]:
        events[event["event"]][results.model_label(event["model"])] += event["count"]
    for event, counts in events.items():
        listed = _listed([f"{model} {count}" for model, count in counts.most_common()])
        found.append(
            (
                "Estimation",
                f"In {counts.total()} case{'s' * (counts.total() > 1)} {event} ({listed}).",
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
    return found + [("File", note) for note in run["notes"]]


def _holds(results: Results, claim: Claim, sample: str) -> tuple[bool | None, str]:
    values = [
        value_of(m) for m in results.measures.all(claim.select, {"sample": sample}) if m["value"]
    ]
    if not values:
        return None, "not run"
    low, high = (
        -math.inf if claim.above is None else claim.above,
        math.inf if claim.below is None else claim.below,
    )
    met = [low <= value < high for value in values]
    holds = all(met) if claim.need == "all" else any(met)
    evidence = (
        ", ".join(f"{value:.3f}" for value in values)
        if len(values) < 4
        else f"{sum(met)} of {len(met)}"
    )
    return holds, f"{'Yes' if holds else 'No'} ({evidence})"


def claims_table(results: Results) -> Table | None:
    rows = []
    for claim in results.study.claims:
        (before, then), (after, now) = (
            _holds(results, claim, s) for s in (claim.paper_sample, claim.later_sample)
        )
        answers = {
            None: "Cannot say",
            True: "Still holds" if before else "Holds in the later data",
            False: "No longer holds" if before else "Does not hold",
        }
        rows.append(
            Row(
                [claim.text],
                [
                    Cell(f"{claim.paper_sample}: {then}"),
                    Cell(f"{claim.later_sample}: {now}"),
                    Cell(answers[after]),
                ],
            )
        )
    caption = (
        "Each finding is checked on our numbers for the paper's sample and for the data since. In "
        "parentheses are the numbers that it rests on, or how many of them bear it out."
    )
    columns = [["The paper's sample"], ["Since"], ["Answer"]]
    return (
        Table(
            "beyond_the_paper", "Does the finding still hold?", caption, columns, rows, ["Finding"]
        )
        if rows
        else None
    )
