"""Runs every test that applies to a race, and says why the others do not."""

from collections.abc import Callable, Iterator

from outsample.inference import battery_many as many
from outsample.inference import battery_nested as nested_rows
from outsample.inference import battery_pairwise as pairs
from outsample.inference.battery_nested import NOT_REGRESSIONS, SMALL_SET, NestedSet
from outsample.inference.nested import JOINT_TESTS
from outsample.inference.race import Race
from outsample.inference.results import Result, undefined
from outsample.inference.settings import TEST_IDS

_RUNNERS: dict[str, Callable[[Race, str], Iterator[Result]]] = {
    "dm": pairs.diebold_mariano,
    "dm_hln": pairs.diebold_mariano,
    "clark_west": pairs.clark_west,
    "ccs": nested_rows.ccs,
    "giacomini_white": pairs.giacomini_white,
    "fluctuation": pairs.fluctuation,
    "reality_check": many.reality_check,
    "spa": many.spa,
    "spa_cs": many.spa_cs,
    "stepm": many.stepm,
    "minmax": many.minmax,
    "mcs_range": many.confidence_set,
    "mcs_max": many.confidence_set,
    "mcs_min": many.confidence_set,
}
_FOR_NESTED = {"clark_west", "ccs", *JOINT_TESTS}
_REFITTED_PAIRS = ("dm", "clark_west", "ccs")
_RESAMPLED = ("reality_check", "spa", "stepm", "minmax", "mcs", "max_f")


def why_left_out(nested: NestedSet, test: str) -> str | None:
    race = nested.race
    if test.startswith("mcs"):
        return None
    if test == "minmax":
        return None if 0 < len(race.family) < len(race.names) else "no two families to compare"
    if race.benchmark is None:
        return "no benchmark was named"
    if test in _FOR_NESTED and not len(race.nesting):
        return "no model is known to nest the benchmark"
    if test in _FOR_NESTED | {"spa_cs"} and (race.supplied or race.settings.loss != "squared"):
        return "for squared loss only, computed from the forecasts"
    if test.startswith(("chi2", "qlr")) and len(race.nesting) > SMALL_SET:
        return f"for at most {SMALL_SET} nesting models"
    if test.startswith("qlr_d") and not nested.is_chain:
        return "the models do not nest one another in a chain"
    refitted = race.regressions.models if race.regressions else {}
    if test in ("ccs", "spa_cs") and (race.benchmark not in refitted or len(refitted) < 2):
        return f"for {NOT_REGRESSIONS}"
    if test == "spa_cs" and (race.scheme != "recursive" or len(refitted) > SMALL_SET + 1):
        return f"for at most {SMALL_SET} regressions on a recursive window"
    return None


def run_battery(race: Race) -> tuple[list[Result], dict[str, str]]:
    """The results, and the reason for each test that was left out."""
    nested = NestedSet(race)
    wanted = [test for test in TEST_IDS if test in (race.settings.tests or TEST_IDS)]
    left_out = {test: why for test in wanted if (why := why_left_out(nested, test))}
    tests = [test for test in wanted if test not in left_out]
    if max(race.horizon, race.lags + 1) > race.n / 2:
        why = f"{race.n} forecasts are too few for horizon {race.horizon} and {race.lags} lags"
        method = {
            test: "bootstrap" if test.startswith(_RESAMPLED) else "asymptotic" for test in tests
        }
        return [undefined(test, method[test], race.n, why) for test in tests], left_out
    refit = race.regressions is not None and not why_left_out(nested, "clark_west")
    drawn = [test for test in tests if test in _REFITTED_PAIRS or test in JOINT_TESTS]
    draws = nested.bootstrap(drawn) if refit else {}
    results: list[Result] = []
    for test in tests:
        if test in JOINT_TESTS:
            results += nested_rows.joint(nested, test, draws.get(test))
            continue
        for result in _RUNNERS[test](race, test):
            results.append(result)
            if refit and test in _REFITTED_PAIRS:
                results += nested_rows.other_pvalues(nested, result, draws.get(test))
    if gaps := int(race.slots[-1] - race.slots[0] + 1 - race.n):
        note = f"{gaps} period{'s' * (gaps > 1)} missing inside the sample; no lag spans a gap."
        results = [result.noting(note) for result in results]
    return results, left_out
