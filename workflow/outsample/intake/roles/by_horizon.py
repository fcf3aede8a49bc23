"""A row for each round and a column for each horizon, as the SPF and the Greenbook have."""

import re
from collections import defaultdict

from outsample.data.reading import names
from outsample.data.reading.table import Table

# Model -> horizon -> column
Columns = dict[str, dict[int, str]]
_GREENBOOK = re.compile(r"([\w ]+?)[ _]?([BF])[ _]?(\d)", re.IGNORECASE)
_SURVEY = re.compile(r"([A-Z][\w ]+?)[ _]?([1-6])", re.IGNORECASE)
_MARKED = re.compile(
    r"(?:(.*?)[-_. ])??(?:(?:h|horizon|q|t|step|lead)[_= ]?([-+]?\d{1,3})|(nowcast))", re.IGNORECASE
)
_NUMBERED = re.compile(r"(.*?)_?([-+]?\d{1,3})")
UNNAMED = "forecast"


def _grouped(found: list[tuple[str, int, str]]) -> Columns:
    columns: Columns = defaultdict(dict)
    for model, horizon, column in found:
        if columns[model or UNNAMED].setdefault(horizon, column) != column:
            return {}
    return {model: own for model, own in columns.items() if len(own) > 1}


def _survey(table: Table) -> Columns:
    """X1 is the quarter before the survey, and X2 to X6 are horizons 0 to 4."""
    if not (table.find("year") and table.find("quarter")):
        return {}
    matches = filter(None, map(_SURVEY.fullmatch, table.columns))
    found = _grouped([(m[1], int(m[2]) - 2, m[0]) for m in matches])
    return {model: own for model, own in found.items() if own.keys() >= set(range(5))}


def _greenbook(table: Table) -> Columns:
    matches = filter(None, map(_GREENBOOK.fullmatch, table.columns))
    found = _grouped([(m[1], int(m[3]) * (1 if m[2] in "Ff" else -1), m[0]) for m in matches])
    return {model: own for model, own in found.items() if 0 in own}


def _marked(table: Table) -> Columns:
    matches = filter(None, map(_MARKED.fullmatch, table.columns))
    return _grouped([(m[1], int(m[2] or 0), m[0]) for m in matches])


def _numbered(table: Table) -> Columns:
    """m1 and m2 may be models, so a stem counts only in a table that says its rows are rounds."""
    by_round = bool(table.named((*names.ROUNDS, *names.ORIGINS))) and not table.named(names.DATES)
    matches = filter(None, map(_NUMBERED.fullmatch, table.columns))
    return _grouped([(m[1], int(m[2]), m[0]) for m in matches if by_round or not m[1]])


def horizon_columns(table: Table) -> Columns:
    """Empty if the table is not laid out so."""
    if table.turned or table.named(["horizon"]):
        return {}
    return _survey(table) or _greenbook(table) or _marked(table) or _numbered(table)


def described(columns: Columns) -> str:
    own = next(iter(columns.values()))
    first, last = min((h for h in own if h >= 0), default=min(own)), max(own)
    return f"Each row is a round: '{own[first]}' is horizon {first}, and '{own[last]}' is {last}."
