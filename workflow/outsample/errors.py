"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The error that is raised when data, a file or an argument cannot be used.

    It is a kind of ``ValueError``. Its message, ``str(error)``, names the place and the cause. A
    test that is merely undefined on your data raises nothing: its `Result` has a p-value of NaN.

    Examples
    --------
    >>> import outsample
    >>> try:
    ...     outsample.diebold_mariano([1, 2, 3], [1, 2])
    ... except outsample.InputError as error:
    ...     print(error)
    The inputs must have the same number of rows: `benchmark` has 3, `model` has 2.
    """


def suggest(name: object, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest of `choices`, or else lists the first few."""
    known = {str(choice).casefold(): str(choice) for choice in choices}
    if close := get_close_matches(str(name).casefold(), known, n=1):
        return f"Did you mean '{known[close[0]]}'?"
    listed = list(known.values())
    if not listed:
        return "There are none to choose from."
    return f"Choose from: {', '.join(listed[:12])}{', ...' if len(listed) > 12 else ''}."


def known(name: object, choices: Iterable[object], what: str, path: str) -> None:
    if name not in (choices := list(choices)):
        raise InputError(f"{path}: unknown {what} '{name}'. {suggest(name, choices)}")


def check_choice(what: str, wanted: object, choices: Iterable[object]) -> None:
    if wanted not in (choices := list(choices)):
        raise InputError(f"There is no {what} '{wanted}'. {suggest(wanted, choices)}")
