"""The studies that the benchmarks run."""

from itertools import islice, product
from pathlib import Path

import yaml


def six_models() -> dict[str, object]:
    ar = {"kind": "direct", "form": "change", "lags": 6}
    return {
        "variables": {"inflation": {"kind": "inflation", "of": "CPIAUCSL"}},
        "targets": {"cpi": {"variable": "inflation", "measure": "average"}},
        "horizons": [1, 3, 6, 12],
        "windows": {"rolling": {"scheme": "rolling", "size": 120}},
        "samples": {"since 2000": {"start": "2000-01"}},
        "models": {
            "ar": ar,
            "last_year": {"kind": "no_change", "periods": 12},
            "arma": {"kind": "arima", "ar": 1, "ma": 1},
            "unemployment": ar | {"predictors": "UNRATE"},
            "yield": ar | {"predictors": "GS10"},
            "average": {"kind": "combination", "of": ["ar", "last_year", "arma"]},
        },
    }


def further_models(count: int) -> dict[str, object]:
    """Regressions on one activity series each, with their lags chosen by BIC."""
    choices = product((1, 2, 3, 4, 6), _activity())
    direct = {"kind": "direct", "form": "change", "select": "bic", "family": "further"}
    return {
        f"{name}_{lags}": direct | {"predictors": name, "lags": lags}
        for lags, name in islice(choices, count)
    }


def _activity() -> list[str]:
    manifest = yaml.safe_load(Path("data/snapshot/manifest.json").read_text())["series"]
    return [name for name, entry in manifest.items() if entry["group"] == "activity"][:40]


def thousand_models() -> dict[str, object]:
    """40 predictors, each with 5 orders of own lags and 5 of its own, at 12 horizons."""
    names = _activity()
    grid = {
        "kind": "direct",
        "form": "change",
        "predictors": "change_{x}",
        "lags": "{p}",
        "predictor_lags": "{q}",
    }
    return {
        "variables": {
            "inflation": {"kind": "inflation", "of": "CPIAUCSL"},
            "change": {"for_each": {"x": names}, "kind": "stationary", "of": "{x}", "code": 5},
        },
        "targets": {"cpi": {"variable": "inflation", "measure": "average"}},
        "horizons": list(range(1, 13)),
        "windows": {"rolling": {"scheme": "rolling", "size": 120}},
        "samples": {"since 1990": {"start": "1990-01"}},
        "models": {
            "ar": {"kind": "direct", "form": "change", "lags": 3},
            "adl": grid | {"for_each": {"x": names, "p": [1, 2, 3, 6, 12], "q": [1, 2, 3, 4, 6]}},
        },
    }
