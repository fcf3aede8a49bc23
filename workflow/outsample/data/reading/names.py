"""How names are compared, and the names that publishers give to their columns."""

import re
import unicodedata

# In order of preference.
DATES = (
    "date", "target_date", "observation_date", "sasdate", "ds", "time_period", "ref_date", "period",
    "time", "timestamp", "datetime", "yyyymm", "yyyyq", "datum", "fecha", "month", "quarter", "day",
    "week", "year", "yyyy", "jahr", "annee", "ano", "anno",
)  # fmt: skip
ORIGINS = ("origin", "cutoff", "origin_date", "forecast_origin", "cutoff_date", "as_of", "asof")
# When an institution made its forecasts, or published its data.
ROUNDS = (
    "round", "round_date", "forecast_round", "survey", "survey_date", "survey_round", "gbdate",
    "meeting", "meeting_date", "report_date", "vintage", "vintage_date", "forecast_vintage",
    "time0",
)  # fmt: skip
VINTAGES = (
    "vintage", "vintage_date", "realtime_start", "release", "release_date", "published",
    "publication_date", "as_of", "asof", "edition",
)  # fmt: skip
YEARS = ("year", "yyyy", "yr", "jahr", "annee", "ano", "anno")
WITHIN_YEAR = ("month", "quarter", "period", "qtr", "monat", "mois", "mes", "mese", "trimestre")
VALUES = ("obs_value", "value", "values", "observation_value", "valeur", "valor", "wert")
# Text that may change along one series.
REMARKS = re.compile(
    r"flag|status|note|comment|remark|symbol|terminated|update|(^|_)obs_|conf|pre_break|break"
)
# Text that tells one series from another.
IDENTIFIERS = re.compile(
    r"(^|_)(id|geo|country|location|area|region|series|indicator|variable|item|subject|state|code)"
    r"($|_)"
)


def fold(name: object) -> str:
    """Without case or spacing, and with accents composed."""
    return "_".join(unicodedata.normalize("NFC", str(name)).casefold().split())


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def spellings(text: object) -> set[str]:
    """What may stand for a label. SDMX writes a code and its meaning, as in "DE:Germany"."""
    whole = str(text).strip()
    code, colon, meaning = whole.partition(":")
    parts = [code, meaning] if colon and re.fullmatch(r"[\w.$@-]+", code) else []
    parts += re.findall(r"\((\w+(?:\.\w+){2,})\)$", whole)  # The ECB appends a series' key.
    return {fold(part) for part in (whole, *parts) if part.strip()}


def plain(name: str) -> str:
    """For recognising a column by its name."""
    code, colon, _ = name.partition(":")
    return unaccented(fold(code if colon and re.fullmatch(r"[A-Z_]+", code) else name))


def text_of(cell: object) -> str:
    """A cell as a label. A workbook holds 2018 as 2018.0."""
    if isinstance(cell, float):
        return "" if cell != cell else str(int(cell)) if cell.is_integer() else str(cell)
    text = "" if cell is None else " ".join(str(cell).split())
    return text if text.isascii() else unicodedata.normalize("NFC", text)
