"""Tables, figures and claims that a study asks for, as selections from its measures."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from outsample.schema import Count, Names, Period, Section

# Column of measures.csv -> the value, or values, that a row must have.
Selector = dict[str, Any]
Dimension = dict[str, Selector]
Dimensions = Annotated[
    list[Dimension], BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)
]


class Layout(Section):
    """A table. Each cell is the one measure that meets `select`, its row and its column."""

    title: str
    """Its heading, and its name in the scorecard."""
    caption: str = ""
    """How to read it."""
    select: Selector = Field(default_factory=dict)
    """A selector for every cell, such as `{quantity: rmse}`. See [the quantities](quantities.md).
    """
    rows: Dimensions = Field(default_factory=list)
    """Each row's label, with its selector. A list of such mappings gives every combination."""
    columns: Dimensions
    """The same for the columns. A `digits` entry sets their decimals."""
    digits: Count = 3
    """Decimals shown."""
    printed: str | None = None
    """The table of data/published/ whose numbers are shown beside ours."""
    scored: bool = True
    """Whether those numbers enter the scorecard; variants set this to false."""
    line: str | None = None
    """If another table already scores these printed numbers, a separate line of the scorecard."""
    chosen: dict[str, str] = Field(default_factory=dict)
    """Choices made after seeing the paper's numbers, keyed by a regular expression for the cells.
    """

    @field_validator("chosen")
    @classmethod
    def _patterns(cls, chosen: dict[str, str]) -> dict[str, str]:
        for pattern in chosen:
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(f"'{pattern}' is not a regular expression: {error}") from None
        return chosen


class Plot(Layout):
    """A table drawn as a figure: rows along the axis, and a line or colour for each column."""

    kind: Literal["lines", "bars", "density"]
    """`density` draws the distribution of a simulated quantity."""
    panels: Dimensions = Field(default_factory=list)
    """Each panel's label, with its selector."""
    x_label: str = ""
    """The horizontal axis."""
    y_label: str = ""
    """The vertical axis."""
    reference: float | None = None
    """A value to mark with a line."""


class SeriesPlot(Section):
    """Variables over time."""

    kind: Literal["series"]
    title: str
    """Its heading."""
    caption: str = ""
    """How to read it."""
    variables: Names
    """What to draw."""
    start: Period | None = None
    """The first period."""
    end: Period | None = None
    """The last period."""
    y_label: str = ""
    """The vertical axis."""


Figure = Annotated[Plot | SeriesPlot, Field(discriminator="kind")]


class Claim(Section):
    """A paper's finding, checked in its own sample and in later data."""

    text: str
    """The finding."""
    select: Selector
    """A selector for the numbers that the finding rests on."""
    below: float | None = None
    """It holds if they are below this."""
    above: float | None = None
    """It holds if they are above this."""
    need: Literal["all", "any"] = "all"
    """Whether all the selected numbers must meet the bound, or any one of them."""
    paper_sample: str
    """The paper's sample."""
    later_sample: str
    """The sample of later data."""
    chosen: str = ""
    """Any choice behind it that was made after seeing the paper's numbers. The table says so."""
