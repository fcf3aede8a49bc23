"""Scores against scoringrules, and the tests of ranges against literal versions."""

import numpy as np
import outsample
import pandas as pd
import pytest
from outsample import InputError
from outsample.losses.distributions import TwoPiece
from outsample.models.past_errors import error_quantiles
from scipy import integrate, signal, stats

LEVELS = np.array([0.05, 0.3, 0.5, 0.95])


def test_the_scores_are_those_of_scoringrules(rng):
    import scoringrules  # It compiles as it loads, which only one worker need wait for.

    y, mode, draws = rng.normal(size=50), rng.normal(size=50), rng.normal(size=(50, 200))
    sd, skew = rng.uniform(0.5, 2, 50), rng.uniform(-0.8, 0.8, 50)
    quantiles = np.quantile(draws, LEVELS, axis=1).T
    lower, upper = quantiles[:, 0], quantiles[:, -1]
    sides = sd / np.sqrt(1 + skew), sd / np.sqrt(1 - skew)
    for ours, theirs in (
        (outsample.quantile_score(y, lower, 0.05), scoringrules.quantile_score(y, lower, 0.05)),
        (
            outsample.interval_score(y, lower, upper, 0.9),
            scoringrules.interval_score(y, lower, upper, 0.1),
        ),
        (outsample.crps(y, draws=draws), scoringrules.crps_ensemble(y, draws, estimator="nrg")),
        (outsample.crps(y, mean=mode, sd=sd), scoringrules.crps_normal(y, mode, sd)),
        (
            outsample.crps(y, mode=mode, sd=sd, skew=skew),
            scoringrules.crps_2pnormal(y, *sides, mode),
        ),
        (
            outsample.crps(y, quantiles=pd.DataFrame(quantiles, columns=LEVELS).iloc[:, ::-1]),
            scoringrules.crps_quantile(y, quantiles, LEVELS),
        ),
    ):
        np.testing.assert_allclose(ours, theirs, 1e-9)


def test_a_two_piece_normals_quantiles_mean_and_pit_follow_from_its_density():
    def density(x):
        return np.exp(-0.5 * ((x - 1) / (0.5 if x < 1 else 2)) ** 2) / (1.25 * np.sqrt(2 * np.pi))

    made = TwoPiece(*np.repeat([[1.0], [0.5], [2.0]], 4, axis=1))
    quantiles = made.at(LEVELS)[0]
    np.testing.assert_allclose(
        [integrate.quad(density, -9, q, points=[1])[0] for q in quantiles], LEVELS, 1e-6
    )
    np.testing.assert_allclose(made.pit(quantiles)[0], LEVELS)
    assert made.centre[0] == pytest.approx(integrate.quad(lambda x: x * density(x), -9, 30)[0])


def test_the_reference_numbers_for_draws_of_gdp(reference):
    actual, draws = (
        pd.read_csv(reference / f"references/gdp_mcmc_{n}.csv").T for n in ("actuals", "draws")
    )
    assert outsample.crps(actual, draws=draws).mean() == pytest.approx(1.283838, abs=1e-6)
    table = draws.add_prefix("draw_").assign(actual=actual[0]).reset_index(drop=True)
    found = outsample.compare(table, loss="quantile", quantiles=[0.1]).accuracy
    assert list(found[["mean_loss", "crps"]].iloc[0]) == pytest.approx(
        [0.597011, 1.283838], abs=1e-6
    )


def test_the_reference_numbers_for_the_banks_fans(reference):
    folder = reference / "references"
    found = outsample.compare(
        folder / "boe_fan_parameters.csv", outturns=folder / "uk_cpi.csv", horizon=4
    )
    assert list(found.accuracy[["crps", "coverage"]].iloc[0]) == pytest.approx(
        [0.768158, 0.685714], abs=1e-6
    )
    assert "90% bands held 69% of 35 outcomes at horizon 4" in found.verdict


def test_knueppels_test_is_its_literal_definition(rng):
    y, lags = 1.2 * rng.normal(size=80), 2
    s, total = np.sqrt(12) * (stats.norm.cdf(y) - 0.5), 0.0
    for g in (np.column_stack([s, s**3]), np.column_stack([s**2 - 1, s**4 - 1.8])):
        lagged = [(1 - j / (lags + 1)) * g[j:].T @ g[:-j] for j in range(1, lags + 1)]
        covariance = (g.T @ g + sum(lagged) + sum(lagged).T) / len(g)
        total += len(g) * g.mean(axis=0) @ np.linalg.solve(covariance, g.mean(axis=0))
    found = outsample.calibration(y, mean=0, sd=1, hac_lags=lags)
    assert (found.statistic, found.pvalue) == pytest.approx((total, stats.chi2.sf(total, 4)))


def test_the_calibrated_test_joins_the_pits_place_and_spread(rng):
    y = 0.3 + rng.normal(size=80)
    pit = stats.norm.cdf(y)
    each = [outsample.bias(g, 0 * g, horizon=3).pvalue for g in (pit - 0.5, abs(pit - 0.5) - 0.25)]
    assert outsample.calibration(y, mean=0, sd=1, horizon=3).pvalue == pytest.approx(
        1 - (1 - min(each)) ** 2
    )


def test_coverage_is_near_the_binomial_test_and_discounts_runs_of_misses():
    y = np.where(np.arange(400) % 7 == 0, 5.0, 0.0)
    found, misses = outsample.coverage(y, -1, 1, 0.9), int((y > 0).sum())
    assert found.details["share"] == 1 - misses / 400 and found.statistic < 0
    assert found.pvalue == pytest.approx(stats.binomtest(misses, 400, 0.1).pvalue, abs=0.004)
    assert outsample.coverage(np.sort(y), -1, 1, 0.9, horizon=12).pvalue > 0.3
    never = outsample.coverage(0 * y, -1, 1, 0.9)
    assert never.pvalue < 0.001 and never.statistic > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: outsample.crps(y, mean=0), "Give `quantiles`"),
        (lambda y: outsample.crps(y, mean=0, sd=0), "not positive"),
        (lambda y: outsample.crps(y, mode=0, sd=1, skew=1), "between -1 and 1"),
        (lambda y: outsample.crps(y, quantiles=np.c_[y, y]), "labels of `quantiles`"),
        (lambda y: outsample.coverage(y, 1, -1, 0.9), "above a higher"),
        (lambda y: outsample.interval_score(y, -1, 1, 90), "between 0 and 1"),
    ],
)
def test_a_bad_range_is_refused(rng, call, message):
    with pytest.raises(InputError, match=message):
        call(rng.normal(size=20))


@pytest.mark.parametrize(("steps", "most"), [(1, None), (4, None), (4, 30)])
def test_the_quantiles_of_past_errors_are_those_of_a_plain_loop(rng, steps, most):
    errors = np.convolve(rng.normal(size=100), np.ones(steps))[:100] + 3
    errors[[7, 40]] = np.nan
    found = error_quantiles(errors, np.arange(100) + steps, LEVELS, steps, 20, most)
    for origin, ours in enumerate(found):
        past = errors[: max(origin - steps + 1, 0)]
        if len(past := past[np.isfinite(past)][-(most or 100) :]) < 20:
            assert np.isnan(ours).all()
            continue
        x, n = past - past.mean(), len(past)
        dependence = sum(2 * max(x[k:] @ x[:-k] / (x @ x), 0) ** 2 for k in range(1, steps))
        ranks = (n + 1) * LEVELS + dependence * (LEVELS - 0.5)
        np.testing.assert_allclose(ours, np.interp(ranks, np.arange(1, n + 1), np.sort(past)))
        if steps == 1:
            np.testing.assert_allclose(ours, np.quantile(past, LEVELS, method="weibull"))


@pytest.mark.parametrize("steps", [1, 4, 12])
def test_bands_from_overlapping_errors_cover_their_share(rng, steps):
    inside = []
    for shocks in rng.normal(size=(150, 260)):
        errors = signal.lfilter(0.9 ** np.arange(steps), 1, shocks)[20:]
        low, high = error_quantiles(
            errors, np.arange(240) + steps, LEVELS[[0, -1]], steps, 20, None
        ).T
        inside += list(((low <= errors) & (errors <= high))[np.isfinite(low)])
    assert 0.88 <= np.mean(inside) <= 0.92
