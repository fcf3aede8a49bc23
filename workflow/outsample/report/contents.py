"""What goes on a front page. It is apart from the page, so that planning needs no matplotlib."""

from outsample.config.designs import Design
from outsample.schema import Section


class Contents(Section):
    """`navigation` has each study's folder and title, and `rates` the folders of designs that ran.

    `data` is the vintage's folder, and `published` that of the printed numbers.
    """

    vintage: str
    navigation: dict[str, str]
    designs: dict[str, Design]
    rates: dict[str, str]
    data: str
    published: str
    seed: int
    replications: int
    software: dict[str, str]
