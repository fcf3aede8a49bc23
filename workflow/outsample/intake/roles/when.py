"""A second column of dates may say when the forecasts were made, whatever it is called."""

import re
from collections.abc import Sequence

from outsample.data.dates import to_periods
from outsample.data.reading import names
from outsample.data.reading.table import Table
from outsample.data.reading.timing import is_dated, read_dates
from outsample.errors import InputError

_FORECAST_FOR = re.compile(r"target|forecast|fcst|pred|valid|ahead|horizon|(^|_)for($|_)")


def _is_before(table: Table, early: str, late: str) -> bool:
    """On every row, and by whole periods, so that the start of a period is no origin."""
    try:
        before, after = (read_dates(table, [column]).stamps for column in (early, late))
    except InputError:
        return False
    periods = to_periods(after)
    if periods.freqstr == "D":
        return bool((before < after).all()) and before.nunique() > 1
    return bool((before.to_period(periods.freq) < periods).all()) and before.nunique() > 1


def unnamed_origin(
    table: Table, time: str, ignore: Sequence[str], notes: list[str]
) -> tuple[str | None, str]:
    """The column of origins, if there is one, and that of the dates forecast."""
    ignored = {time, *map(table.find, ignore)}
    others = [c for c in table.columns if c not in ignored and is_dated(table, c)]
    pairs = [(column, time) for column in others if _is_before(table, column, time)]
    if not table.options.date_column:
        # A later date may also be that of the outcome's release, so its name must tell.
        pairs += [
            (time, column)
            for column in others
            if _FORECAST_FOR.search(names.plain(column)) or names.plain(time) not in names.DATES
            if _is_before(table, time, column)
        ]
    if len(pairs) > 1:
        listed = ", ".join(dict.fromkeys(column for pair in pairs for column in pair))
        raise InputError(
            f"{table.name} has dates in {listed}, and more than one could be the origins. Name "
            "the dates forecast with `date_column`, and the spare ones with `ignore`."
        )
    for origin, dated in pairs:
        spare = dated if origin == time else origin
        notes.append(
            f"'{origin}' was taken for the origins of the forecasts for '{dated}'. If it is not, "
            f"`ignore` '{spare}'."
        )
        return origin, dated
    return None, time
