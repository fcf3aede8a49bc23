"""Recorded verdicts, joined into the lines that a result prints."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from outsample.config.contest import Contest
from outsample.phrases import heading, widest
from outsample.results.records import AuditRecord, ComparisonRecord, Record


def few_dates_caution(comparison: ComparisonRecord) -> str:
    return f"Caution: {comparison['few_dates']}" if comparison["few_dates"] else ""


def verdict_text(comparison: ComparisonRecord) -> str:
    return " ".join(filter(None, (*comparison["verdict"], few_dates_caution(comparison))))


def place_prefix(comparison: ComparisonRecord, among: int) -> str:
    where = heading(comparison["target"], comparison["window"], horizon=comparison["horizon"])
    return f"{where}: " if among > 1 else ""


def _audit_line(audit: AuditRecord, level: float, placed: bool) -> str:
    whose = [audit["model"], *([audit["target"], audit["window"]] if placed else [])]
    whose.append(widest(audit["dates"].values()))
    said = " ".join(audit["said"].values())
    return f"The record of {', '.join(filter(None, whose))}, at the {100 * level:g}% level: {said}"


def verdict_lines(record: Record, contests: Sequence[Contest]) -> Iterator[str]:
    """Every comparison of a table; then for each target and window, its horizons and its audit."""
    done = [c for c in record["comparisons"] if "not_run" not in c]
    models, level = {(c.target, c.window): c.models for c in contests}, contests[0].settings.level
    for c in done:
        if len(done) == 1 or len(c.get("models") or models[c["target"], c["window"]]) > 1:
            yield place_prefix(c, len(done)) + verdict_text(c)
    places = dict.fromkeys((c["target"], c["window"]) for c in done)
    lines = defaultdict(list)
    for a in (a for a in record["across_horizons"] if a["verdict"]):
        where = heading(a["target"], a["window"], horizon=None)
        lines[a["target"], a["window"]].append(f"{where}: {a['verdict']}")
    for audit in record["audits"]:
        lines[audit["target"], audit["window"]].append(_audit_line(audit, level, len(places) > 1))
    yield from (line for place in places for line in lines[place])


def group_reasons(left_out: Mapping[str, str]) -> str:
    reasons: dict[str, list[str]] = {}
    for test, why in left_out.items():
        reasons.setdefault(why, []).append(test)
    return "; ".join(f"{', '.join(tests)} ({why})" for why, tests in reasons.items())
