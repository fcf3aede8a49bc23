"""Runs every test that applies to a race, and says why the others do not."""

from outsample.inference.catalogue import chosen
from outsample.inference.race import Race
from outsample.inference.results import Result
from outsample.inference.trial import Trial


def run_battery(race: Race) -> tuple[list[Result], dict[str, str]]:
    """The results, and the reason for each test that was left out."""
    trial = Trial(race, tuple(test for test in chosen(race.settings.tests) if test.run))
    if max(race.horizon, race.lags + 1) > race.n / 2:
        why = f"{race.n} forecasts are too few for horizon {race.horizon} and {race.lags} lags"
        return [test.undefined(race.n, why) for test in trial.tests], trial.left_out
    results: list[Result] = []
    for test in trial.tests:
        assert test.run is not None
        results += [test.cautioned(trial, result) for result in test.run(test, trial)]
    if gaps := int(race.slots[-1] - race.slots[0] + 1 - race.n):
        note = f"{gaps} period{'s' * (gaps > 1)} missing inside the sample; no lag spans a gap."
        results = [result.noting(note) for result in results]
    return results, trial.left_out
