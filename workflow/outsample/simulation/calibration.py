"""Size and power of the tests, run on simulated races exactly as a study would run them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from outsample.config.designs import Calibration
from outsample.config.processes import Forecaster
from outsample.inference.battery import run_across, run_battery
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import Scope, Test
from outsample.inference.horizons import Horizons
from outsample.inference.race import Race
from outsample.inference.results import Result
from outsample.inference.settings import Settings
from outsample.inference.track import Track
from outsample.simulation.forecasters import ranges, tracks
from outsample.simulation.processes import estimated_errors, shock_losses
from outsample.simulation.records import Records, Setting

_BATCH = 32


def simulate_calibration(
    experiment: Calibration, reps: int, draws: int, rng: np.random.Generator
) -> Records:
    records = Records([])
    for n in experiment.forecasts:
        if n < 2 * experiment.horizon:
            continue
        for null, better in _pairs(experiment, n, reps, draws, rng):
            good = experiment.shocks.models if experiment.shocks else len(null[0].names)
            for prefix, races in (("null_", null), ("", better)):
                for test, results in _by_test(races).items():
                    decisive = _decisive(TESTS[test], results, good, under_null=races is null)
                    found = {
                        "pvalue": min(result.pvalue for result in decisive),
                        "statistic": max(result.statistic for result in decisive),
                        "cautions": len(decisive[0].cautions),
                    }
                    for quantity, value in found.items():
                        records.add(Setting(forecasts=n), test, "", prefix + quantity, [value])
    return records


def _by_test(races: Sequence[Race]) -> dict[str, list[Result]]:
    results = run_battery(races[-1])[0]
    if len(races) > 1:
        horizons, origins = [race.horizon for race in races], [race.slots for race in races]
        results += run_across(Horizons.join(races, horizons, origins))
    grouped: dict[str, list[Result]] = {}
    for result in results:
        grouped.setdefault(result.test, []).append(result)
    return grouped


def _decisive(test: Test, results: list[Result], good: int, under_null: bool) -> list[Result]:
    """The rows of which any rejection counts. Models from `good` on are poor, and 1 may be best."""
    if joint := [result for result in results if result.model == ""]:
        return joint
    if test.scope is Scope.SET or (test.scope is Scope.STEP_DOWN and under_null):
        return [result for result in results if result.model in range(good)]
    return [result for result in results if result.model == 1]


def _audited(
    spec: Forecaster, track: Track, settings: Settings, horizon: int, faulty: bool
) -> Race:
    errors, slots = track.actual[:, None] - track.forecasts, np.arange(len(track.actual))
    race = Race((0, 1), errors, slots, settings, benchmark=0, horizon=horizon, track=track)
    return replace(race, ranges=ranges(spec, horizon, track, faulty))


def _pairs(
    experiment: Calibration, n: int, reps: int, draws: int, rng: np.random.Generator
) -> Iterator[tuple[list[Race], list[Race]]]:
    """Each replication's races by horizon: under the null, and with model 1 better."""
    shocks, estimated = experiment.shocks, experiment.regressions
    horizons = [*sorted(experiment.shorter_horizons), experiment.horizon]
    settings = Settings(
        tests=experiment.tests, block_length=experiment.block_length, variance=experiment.variance
    )
    slots, nested = np.arange(n), frozenset[tuple[int, int]]()
    if shocks:
        slots[n // 2 :] += round(shocks.missing * n)
    elif estimated:
        base, *rivals = (model.linear for model in estimated.models.values())
        nested = frozenset((0, i) for i, rival in enumerate(rivals, 1) if base.within(rival))

    def races(values: np.ndarray, seed: int) -> list[Race]:
        names = tuple(range(values.shape[2]))
        return [
            Race(
                names,
                np.ascontiguousarray(own),
                slots,
                settings,
                supplied=shocks is not None,
                benchmark=0,
                horizon=horizon,
                nested=nested,
                family=names[::2],
                reps=draws,
                seed=seed,
            )
            for horizon, own in zip(horizons, values, strict=True)
        ]

    for done in range(0, reps, _BATCH):
        samples = min(_BATCH, reps - done)
        if spec := experiment.forecaster:
            for pair in tracks(spec, experiment.horizon, n, samples, rng):
                under_null, otherwise = (
                    _audited(spec, track, settings, experiment.horizon, track is pair[1])
                    for track in pair
                )
                yield [under_null], [otherwise]
            continue
        if shocks:
            null, better = shock_losses(shocks, horizons, slots, samples, rng)
        else:
            assert estimated is not None
            null, better = (
                estimated_errors(estimated, process, experiment.horizon, n, samples, rng)[None]
                for process in (estimated.equal, estimated.better)
            )
        for b, seed in enumerate(rng.integers(2**63, size=samples).tolist()):
            yield races(null[..., b], seed), races(better[..., b], seed)
