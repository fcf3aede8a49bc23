"""Writes docs/functions.md from the signatures and docstrings: `make docs`."""

import dataclasses
import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import outsample

PAGE = Path(__file__).resolve().parents[1] / "docs/functions.md"
OPENING = """\
# Python reference

`make docs` writes this page from the code. These are all the public names of `outsample`; the
modules below it may change. [The test reference](tests.md) has the formulas.

- Data are arrays, or pandas or Polars objects, with time down the rows. Pandas inputs are matched
  by index. Rows with a missing value are left out, and the result's `note` says so.
- `horizon` is the number of steps ahead, and `reps` that of draws. `hac_lags` is `horizon - 1` by
  default.
- Tests between models are the published ones by default. `variance="ewc"` gives
  [the calibrated form](which-test.md).
"""
# By the module that defines a name.
SECTIONS = {
    "Run a study": ("api.running", "api.study_result", "data.reading.public"),
    "Run every test": ("api.comparing", "api.comparison", "api.regressions"),
    "Compare models by one test": (
        "api.pair_functions",
        "api.nested_functions",
        "api.many_functions",
        "api.set_functions",
        "api.horizon_functions",
    ),
    "Audit a record": ("api.record_functions",),
    "Score ranges": ("api.range_functions",),
    "Results and errors": ("inference.results", "errors"),
}


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [f'`"{choice}"`' for choice in get_args(annotation)]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _call(name: str, function: Callable[..., Any]) -> str:
    found = inspect.signature(function).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in found if p.name != "self"])
    return f"{name}{bare}".replace("'", '"')


def _one_line(thing: object) -> str:
    return " ".join((inspect.getdoc(thing) or "").split())


def _function(name: str, function: Callable[..., Any]) -> Iterator[str]:
    signature = inspect.signature(function)
    call = f"{_call(name, function)} -> {signature.return_annotation.__name__}"
    yield f"```text\n{textwrap.fill(call, 100, subsequent_indent='    ')}\n```"
    yield inspect.getdoc(function) or ""
    options = {p.name: _choices(p.annotation) for p in signature.parameters.values()}
    if listed := [f"`{key}`: {', '.join(choices)}." for key, choices in options.items() if choices]:
        yield " ".join(listed)


def _class(kind: type) -> Iterator[str]:
    yield inspect.getdoc(kind) or ""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    if names := [f"`{field.name}`" for field in fields if not field.name.startswith("_")]:
        yield f"Fields: {', '.join(names)}."
    members = []
    for name, member in inspect.getmembers(kind):
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            members.append(f"- `{name}`: {_one_line(member)}")
        elif inspect.isfunction(member) and member.__doc__:
            members.append(f"- `{_call(name, member)}`: {_one_line(member)}")
    if members:
        yield "\n".join(members)


def reference() -> str:
    parts, things = (
        [OPENING.rstrip()],
        {name: getattr(outsample, name) for name in outsample.__all__},
    )
    for title, modules in SECTIONS.items():
        parts.append(f"## {title}")
        for module in modules:
            for name in [n for n, one in things.items() if one.__module__ == f"outsample.{module}"]:
                thing = things.pop(name)
                described = _class(thing) if inspect.isclass(thing) else _function(name, thing)
                parts += [f"### {name}", *described]
    if things:
        raise SystemExit(f"No section takes {', '.join(things)}.")
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
