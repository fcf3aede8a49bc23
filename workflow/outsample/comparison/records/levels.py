"""A round's path of levels, joined to the past from which its growth is measured."""

import numpy as np
import pandas as pd

from outsample.data.dates import on_calendar
from outsample.errors import InputError

# No economy's index moves by this factor in one period, short of a hyperinflation.
_OTHER_BASE = 1.25


def joined(path: pd.Series, history: pd.Series | None, known: pd.Period, index: bool) -> pd.Series:
    """The history to the period `known`, and then the path, whose own past values come first.

    If the path is of an `index` and overlaps the history, the history is brought to its base.
    """
    past = path[:0] if history is None else history[history.index <= known].dropna()
    if index and len(shared := past.index.intersection(path.index)):
        past = past * (path[shared.min()] / past[shared.min()])
    elif index and len(past) and past.index[-1] + 1 == path.index.min():
        first = path.index.min()
        step, usual = path[first] / past.iloc[-1], (past / past.shift()).iloc[-12:].median()
        if step > 0 and abs(np.log(step / (usual if usual > 0 else 1))) > np.log(_OTHER_BASE):
            raise InputError(
                f"the forecast for {first} is {path[first]:g}, and the outcome before it "
                f"{past.iloc[-1]:g}. They are not levels on one base. Give the outcomes by "
                "vintage, or each round's own level for the period before it."
            )
    return on_calendar(pd.concat([past[~past.index.isin(path.index)], path]))
