"""Forecast tables as Parquet files."""

from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from outsample.errors import InputError
from outsample.results.forecast_table import FORECASTS, NAMES, ForecastTable
from outsample.storage import atomic, check_version

_ROW_GROUP = 2**18


def write_forecasts(path: Path, tables: Iterable[pa.Table], schema: pa.Schema = FORECASTS) -> None:
    with (
        atomic(path) as scratch,
        pq.ParquetWriter(scratch, schema, compression="zstd") as writer,
    ):
        for table in tables:
            writer.write_table(table, _ROW_GROUP)


def whole_table(path: Path) -> pa.Table:
    return pq.ParquetFile(path).read(use_threads=False)


class StoredForecasts(ForecastTable):
    def __init__(self, *paths: Path | str, schema: pa.Schema = FORECASTS) -> None:
        super().__init__([Path(path).resolve() for path in paths], schema)
        for path in self.parts:
            try:
                metadata = pq.read_metadata(path).metadata or {}
            except (OSError, pa.ArrowInvalid) as error:
                raise InputError(f"{path} cannot be read: {error}") from None
            check_version(int(metadata.get(b"outsample_format_version", 1)), path)

    def read(self, part: Path, where: pc.Expression | None) -> pa.Table:
        return pq.read_table(part, filters=where, read_dictionary=NAMES, use_threads=False)
