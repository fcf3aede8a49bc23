"""What an archive says of its data and of the run that made it."""

from outsample.schema import Section


class InputFile(Section):
    """Whether it may be passed on, how to get it, and the studies that use it."""

    free: bool
    obtain: str
    studies: list[str]


class LeftOut(Section):
    sha256: str
    obtain: str
    studies: list[str]


class Provenance(Section):
    """`data` is the vintage's folder."""

    data: str
    inputs: dict[str, InputFile]
    left_out: dict[str, LeftOut]
    software: dict[str, str]
    machine: str
    minutes: float
    simulation_minutes: float
