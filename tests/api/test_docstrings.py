"""The public names' help is complete and its examples run, and results print cleanly."""

import ast
import dataclasses
import doctest
import inspect
import re

import numpy as np
import outsample
import pytest
from outsample.data.specs import ReadOptions, StatedRoles
from outsample.evaluation.samples import Options
from outsample.intake.scorer import ScoringRules

PUBLIC = {name: getattr(outsample, name) for name in outsample.__all__}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}
METHODS = {name: getattr(outsample.StudyResult, name) for name in ("plot", "report")}
RECORDS = [name for name, thing in PUBLIC.items() if dataclasses.is_dataclass(thing)]


def section(thing, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(thing), re.M | re.S)
    return found[1] if found else ""


def described(thing, title):
    """The names in a section that have an indented description under them."""
    entries = re.findall(r"^(\S.*?)(?: : .*)?\n {4}\S", section(thing, title), re.MULTILINE)
    return [name.lstrip("*") for entry in entries for name in entry.split(", ")]


@pytest.mark.parametrize("name", [*FUNCTIONS, "InputError"])
def test_there_is_an_example_and_it_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = section(PUBLIC[name], "Examples")
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert f"outsample.{name}" in text and any(step.want for step in example.examples)
    failures = []
    doctest.DocTestRunner(verbose=False).run(example, out=failures.append)
    assert not failures, "".join(failures)


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_every_parameter_and_the_result_are_described(name):
    function = (FUNCTIONS | METHODS)[name]
    parameters = [own for own in inspect.signature(function).parameters if own != "self"]
    assert described(function, "Parameters") == parameters
    assert described(function, "Returns")
    assert "$" not in function.__doc__, "a shared paragraph was not filled in"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_stated_default_is_the_real_one(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    text = section(FUNCTIONS[name], "Parameters")
    for own, default in re.findall(r"^(\w+) : .*, default (.*)", text, re.MULTILINE):
        assert parameters[own].default == ast.literal_eval(default), own
    for own in re.findall(r"^(\w+) : .*, optional$", text, re.MULTILINE):
        assert parameters[own].default is None, own


def test_every_option_is_named():
    def unnamed(function, *sections):
        text = section(function, "Parameters")
        keys = {key for own in sections for key in own.model_fields}
        return {key for key in keys if f"``{key}``" not in text and f"\n{key} : " not in text}

    assert not unnamed(outsample.read_series, ReadOptions)
    # That bootstrap needs the regressions, which a table does not have.
    assert unnamed(outsample.compare, Options, StatedRoles, ScoringRules) == {"nested_bootstrap"}


@pytest.mark.parametrize("name", RECORDS)
def test_every_field_is_described(name):
    fields = [own.name for own in dataclasses.fields(PUBLIC[name]) if own.name[0] != "_"]
    assert described(PUBLIC[name], "Attributes") == fields


def test_the_signatures_are_short():
    assert max(len(str(inspect.signature(own))) for own in FUNCTIONS.values()) < 250


def test_a_result_prints_its_caution_once_and_no_more_precision_than_its_draws_give():
    note, cautions = "A note. Caution: too few dates.", ("too few dates",)
    result = outsample.Result(
        "spa", np.float64(3.14159), 0, "bootstrap", 40, note=note, draws=200, cautions=cautions
    )
    assert str(result) == repr(result)
    assert str(result).splitlines() == [
        "SPA [spa]",
        "  statistic: 3.142",
        "  p-value:   < 0.005 (bootstrap)",
        "  n:         40",
        "  note:      A note.",
        "  caution:   Too few dates.",
    ]


def test_an_undefined_result_prints_why():
    printed = str(outsample.diebold_mariano(np.ones(20), np.ones(20)))
    assert "p-value:   undefined" in printed and "Undefined: " in printed and "nan" not in printed


@pytest.mark.parametrize(
    ("kind", "count", "first"),
    [(outsample.ConfidenceSet, "90 of 100 included", "99"), (outsample.SuperiorSet, "10 of", "0")],
)
def test_a_large_set_prints_its_best_models_and_a_shared_note_once(kind, count, first):
    results = [
        outsample.Result("stepm", 1, model / 100, "bootstrap", 40, model, "A note.")
        for model in np.arange(100)
    ]
    printed = str(kind("stepm", tuple(results), 0.1))
    lines = printed.splitlines()
    assert count in lines[0] and lines[2].split()[0] == first and lines[2].endswith("yes")
    assert "80 more" in printed and printed.count("A note.") == 1 and "np." not in printed
    assert len(lines) < 30
