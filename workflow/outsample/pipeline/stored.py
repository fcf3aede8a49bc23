"""The tables that jobs store and read back."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from outsample.storage import FORMAT_VERSION, atomic, check_version

FORECASTS = pa.schema(
    [(name, pa.string()) for name in ("target", "model", "window")]
    + [("horizon", pa.int64()), ("origin", pa.timestamp("us")), ("date", pa.timestamp("us"))]
    + [(name, pa.float64()) for name in ("forecast", "actual", "error")],
    metadata={"outsample_format_version": str(FORMAT_VERSION)},
)


def write_parquet(path: Path, table: pa.Table) -> None:
    with atomic(path) as scratch:
        pq.write_table(table, scratch, compression="zstd", row_group_size=2**18)


def read_forecasts(path: Path, **equal: Any) -> pd.DataFrame:
    """The rows whose columns have these values, or one of those listed. Names are categories."""
    check_version(
        int((pq.read_metadata(path).metadata or {}).get(b"outsample_format_version", 1)), path
    )
    filters = [
        (key, "in", value if isinstance(value, list) else [value]) for key, value in equal.items()
    ]
    table = pq.read_table(
        path,
        filters=filters or None,
        read_dictionary=["target", "model", "window"],
        use_threads=False,
    )
    return table.to_pandas(use_threads=False)


def wide(forecasts: pd.DataFrame, models: Sequence[str], value: str) -> pd.DataFrame:
    """One horizon's rows as dates by models."""
    return forecasts.pivot(index="date", columns="model", values=value).reindex(
        columns=list(models)
    )


def latest_forecasts(path: Path, target: str) -> pd.DataFrame:
    """The target's forecasts from its last origin, if their outcomes are still unknown."""
    unknown = (pc.field("target") == target) & pc.field("actual").is_null()
    rows = pq.read_table(path, filters=unknown, use_threads=False).to_pandas(use_threads=False)
    return rows[rows["origin"] == rows["origin"].max()]
