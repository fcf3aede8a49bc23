"""Numbers and lists as a sentence gives them."""

import math
from collections.abc import Sequence

from outsample.inference.catalogue import TESTS


def p_number(pvalue: float, draws: int | None = None) -> str:
    """Three decimals, or a bound where the p-value is below them or below one draw's worth."""
    resolution = 0.001 if draws is None else max(math.ceil(1000 / draws) / 1000, 0.001)
    return f"< {resolution:.3f}" if pvalue < 0.001 else f"{pvalue:.3f}"


def p_text(pvalue: float, draws: int | None = None) -> str:
    number = p_number(pvalue, draws)
    return f"p {number}" if number.startswith("<") else f"p = {number}"


def listed(items: Sequence[str], most: int = 8) -> str:
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    comma, last = ("; ", "; and ") if any(", " in item for item in shown) else (", ", " and ")
    return comma.join(shown[:-1]) + last + shown[-1] if len(shown) > 1 else "".join(shown)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def test_name(test: str, method: str) -> str:
    """A test with several kinds of p-value is named with the kind, unless that is its first."""
    name = f"{TESTS[test].name} test"
    return f"{name} by bootstrap" if method == "bootstrap" != TESTS[test].method else name
