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
# A smaller file is read once, as opening it again for each selection takes longer than that.
_KEPT_ROWS = 500_000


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
        self._small: dict[Path, pa.Table | None] = {}
        room = _KEPT_ROWS
        for path in self.parts:
            try:
                about = pq.read_metadata(path)
            except (OSError, pa.ArrowInvalid) as error:
                raise InputError(f"{path} cannot be read: {error}") from None
            check_version(int((about.metadata or {}).get(b"outsample_format_version", 1)), path)
            if (room := room - about.num_rows) >= 0:
                self._small[path] = None

    def read(self, part: Path, where: pc.Expression | None) -> pa.Table:
        if part not in self._small:
            return pq.read_table(part, filters=where, read_dictionary=NAMES, use_threads=False)
        if self._small[part] is None:
            whole = pq.ParquetFile(part, read_dictionary=NAMES).read(use_threads=False)
            self._small[part] = whole.unify_dictionaries().combine_chunks()
        return super().read(self._small[part], where)
