"""Results as HTML, for a notebook. All text is escaped."""

from collections.abc import Iterable
from html import escape

import pandas as pd

_MOST_ROWS = 60


def as_html(
    title: str, paragraphs: Iterable[str], table: pd.DataFrame, notes: Iterable[str]
) -> str:
    text = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
    shown = table.to_html(max_rows=_MOST_ROWS, na_rep="", float_format="{:.3f}".format, border=0)
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    folded = f"<details><summary>Notes</summary><ul>{items}</ul></details>" if items else ""
    # The classes stop a notebook from taking dollar signs in a name for mathematics.
    plain = "tex2jax_ignore mathjax_ignore"
    return f'<div class="{plain}"><h4>{escape(title)}</h4>{text}{shown}{folded}</div>'


def by_model(accuracy: pd.DataFrame, value: str, keys: list[str]) -> pd.DataFrame:
    """Models down the rows, and across them whichever of `keys` vary."""
    varying = [key for key in keys if accuracy[key].nunique() > 1]
    if not varying:
        return accuracy.set_index("model")[[value]]
    return accuracy.pivot_table(value, "model", varying, sort=False)
