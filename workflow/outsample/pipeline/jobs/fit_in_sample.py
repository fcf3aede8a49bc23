"""Job: a study's descriptive statistics and in-sample regressions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from outsample.comparison.outcome import result_rows
from outsample.comparison.regressions import regression_confidence_set
from outsample.config.resolve import split_lag
from outsample.config.study import Description, RegressionSet
from outsample.data.sources import Inputs, Loader
from outsample.data.variables import Variables, between
from outsample.errors import InputError
from outsample.inference.race import MIN_ROWS
from outsample.storage import write_json, write_rows
from outsample.study.measures import measure, result_measures


def run(job: dict[str, Any]) -> None:
    variables = Loader(Inputs.model_validate(job["data"])).variables(for_outcomes=True)
    tests: list[Any] = []
    measures: list[Any] = []
    records = []
    for name, raw in job["describe"].items():
        spec = Description.model_validate(raw)
        for variable in spec.variables:
            values = between(variables[variable], spec.start, spec.end).dropna()
            found = {"mean": values.mean(), "standard_deviation": values.std(), "n": len(values)}
            measures += [measure((variable, name, "", ""), *item) for item in found.items()]
    for name, raw in job["regressions"].items():
        regressions = RegressionSet.model_validate(raw)
        data, key = _frame(regressions, variables), (regressions.outcome, name, "", "")
        if len(data) < MIN_ROWS + 2 * max(map(len, regressions.models.values())):
            records.append(
                {"sample": name, "not_run": f"only {len(data)} periods have all the data"}
            )
            continue
        try:
            sets = regression_confidence_set(
                data[regressions.outcome],
                data,
                dict(regressions.models.items()),
                level=job["level"],
                reps=job["replications"],
                seed=job["seed"],
                block_length=regressions.block_length,
            )
        except InputError as error:
            raise InputError(f"regressions.{name}: {error}") from None
        for found_set in sets.values():
            tests += result_rows(key, found_set.results)
            measures += result_measures(key, found_set.results)
        measures += _estimates(key, regressions, data)
        best = {
            criterion: min(s.results, key=lambda r: r.statistic).model
            for criterion, s in sets.items()
        }
        kept = {criterion: s.included for criterion, s in sets.items()}
        records.append(
            {
                "sample": name,
                "span": f"{data.index[0]} to {data.index[-1]}",
                "models": len(regressions.models),
                "best": best,
                "kept": kept,
            }
        )
    write_rows(Path(job["tests"]), tests)
    write_rows(Path(job["measures"]), measures)
    write_json(Path(job["record"]), {"regressions": records})


def _frame(spec: RegressionSet, variables: Variables) -> pd.DataFrame:
    columns = {}
    for term in (spec.outcome, *(term for terms in spec.models.values() for term in terms)):
        name, lag = split_lag(term)
        series = variables[spec.rename.get(name, name)]
        columns[term] = between(series.set_axis(series.index + lag), spec.start, spec.end)
    return pd.DataFrame(columns).dropna()


def _estimates(
    key: tuple[Any, ...], spec: RegressionSet, data: pd.DataFrame
) -> Iterator[tuple[Any, ...]]:
    """Coefficients with Newey-West t-statistics; b / (1 - rho) by the delta method."""
    from statsmodels.regression.linear_model import OLS

    for name, terms in spec.models.items():
        x = np.column_stack([np.ones(len(data)), data[terms]])
        fit = OLS(data[spec.outcome].to_numpy(), x).fit(
            cov_type="HAC", cov_kwds={"maxlags": spec.hac_lags}
        )
        estimates, slopes = fit.params.copy(), np.eye(x.shape[1])
        if spec.partial_adjustment in terms:
            rho = 1 + terms.index(spec.partial_adjustment)
            others, speed = np.arange(x.shape[1]) != rho, 1 - estimates[rho]
            estimates[others] /= speed
            slopes[others] /= speed
            slopes[others, rho] = estimates[others] / speed
        errors = np.sqrt(np.diag(slopes @ fit.cov_params() @ slopes.T))
        for term, estimate, error in zip(["constant", *terms], estimates, errors, strict=True):
            ratio = estimate / error
            for quantity, value in (
                ("estimate", estimate),
                ("standard_error", error),
                ("t", ratio),
                ("absolute_t", abs(ratio)),
            ):
                yield measure(
                    key,
                    quantity,
                    value,
                    name,
                    "coefficient",
                    term,
                    pvalue=2 * special.ndtr(-abs(ratio)),
                )
