"""Job: a study's forecasts.parquet, from its families' forecasts and their combinations."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from outsample.data.dates import period_index
from outsample.data.sources import Loader
from outsample.models.combination import combine
from outsample.models.specs import Combination
from outsample.pipeline.runs import Slice, forecast_rows
from outsample.pipeline.stored import FORECASTS, read_forecasts
from outsample.storage import atomic


def run(job: dict[str, Any]) -> None:
    spec = Slice.model_validate(job["slice"])
    parts = [Path(part) for part in job["parts"]]
    with (
        atomic(Path(job["forecasts"])) as scratch,
        pq.ParquetWriter(scratch, FORECASTS, compression="zstd") as writer,
    ):
        for part in parts:
            writer.write_table(pq.ParquetFile(part).read(use_threads=False), 2**18)
        for one, data in spec.targets(Loader(spec.data)):
            origins = one.origins(data)
            places, members = origins - data.calendar.first, job["members"][one.target]
            wanted = {
                "target": one.target,
                "window": one.window_name,
                "model": sorted({m for name in one.models for m in members[name]}),
            }
            made = pd.concat([read_forecasts(part, **wanted) for part in parts])
            actual = data.outcomes(one.horizons)[0][:, places]
            # Weights may use an outcome only as first published, whatever is scored.
            first, known = (
                a[:, places] for a in data.outcomes(one.horizons, data.release and "first")
            )
            latest = np.full(len(origins), np.nan)
            for view in data.views(origins):
                y = data.calendar.place(view.variables, one.variable)
                latest[view.origins - one.first] = y[view.origins - data.calendar.first]
            made["place"] = period_index(made["origin"], one.year).asi8 - one.first
            panels = [
                made[made["horizon"] == h]
                .pivot(index="place", columns="model", values="forecast")
                .reindex(range(len(origins)))
                for h in one.horizons
            ]
            for name in one.models if len(origins) else ():
                model = spec.models[name]
                assert isinstance(model, Combination)
                combined = [
                    combine(
                        model,
                        panel.reindex(columns=members[name]).to_numpy(),
                        first[i],
                        latest * (h if one.measure == "sum" else 1),
                        known[i] - places[0],
                    )
                    for i, (h, panel) in enumerate(zip(one.horizons, panels, strict=True))
                ]
                writer.write_table(forecast_rows(one, name, origins, np.array(combined), actual))
