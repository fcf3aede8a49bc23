"""Which rows of a table of forecasts belong to which model and target."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from outsample.data.reading.choosing import telling_apart
from outsample.data.reading.names import fold
from outsample.data.reading.table import Table
from outsample.errors import InputError, suggest
from outsample.intake.roles.finding import Roles


def model_named(name: object, names: Sequence[str]) -> str:
    matches = [n for n in names if n == name] or [n for n in names if fold(n) == fold(name)]
    if not matches:
        raise InputError(f"there is no model '{name}'. {suggest(name, names)}")
    return matches[0]


def chosen_rows(table: Table, roles: Roles, models: Sequence[str], ignore: Sequence[str]) -> Table:
    """A long table's rows for these models, in their order."""
    if roles.model is None or not (models or ignore):
        return table
    texts = table.texts(roles.model)
    held = list(dict.fromkeys(texts))
    try:
        wanted, unwanted = (
            [model_named(name, held) for name in names] for names in (models, ignore)
        )
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    kept = [model for model in wanted or held if model not in unwanted]
    return table.take(
        np.concatenate([np.zeros(0, int), *(np.flatnonzero(texts == m) for m in kept)])
    )


def targets_of(table: Table, roles: Roles, keys: pd.DataFrame, notes: list[str]) -> np.ndarray:
    """Each row's target. Where `keys` repeat, text that tells the rows apart names their series."""
    targets = table.texts(roles.target) if roles.target else np.full(len(table.lines), "", object)
    keys = keys.assign(target=targets)
    if not keys.duplicated().any():
        return targets
    others = {c: table.texts(c) for c in roles.texts}
    others = {c: own for c, own in others.items() if len(set(own)) <= len(own) / 2}
    listed = {"": list(targets)} | {c: list(own) for c, own in others.items()}
    apart = [column for column in telling_apart(listed) if column]
    if not apart or keys.assign(**{f" {c}": others[c] for c in apart}).duplicated().any():
        return targets
    notes.append(f"Each {' and '.join(map(repr, apart))} is a comparison of its own.")
    parts = zip(targets, *(others[column] for column in apart), strict=True)
    return np.array([", ".join(filter(None, part)) for part in parts], object)
