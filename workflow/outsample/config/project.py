"""The schema of config.yaml."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

# Project folders from the first release import it from here.
from outsample.config.yaml_files import read_yaml as read_yaml
from outsample.data.specs import Fred
from outsample.inference.settings import Reps
from outsample.schema import Section, Seed
from outsample.storage import check_version

Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_]{0,59}$")]
Text = Annotated[str, BeforeValidator(str)]
NameList = Annotated[
    list[Name], BeforeValidator(lambda names: names.split(",") if isinstance(names, str) else names)
]


def _readable(version: Any) -> Any:
    if isinstance(version, int):
        check_version(version, "The config")
    return version


class Project(Section):
    """The top level of config.yaml. Any key can be set as `--config key=value`."""

    format_version: Annotated[int, BeforeValidator(_readable)] = 1
    """The version of this format."""
    vintage: Text = "snapshot"
    """`snapshot`, `latest`, a date such as 2019-06-30, or a data file such as FRED-MD's."""
    compare_with: Text | None = None
    """The vintage that the report compares with. By default, the one before."""
    seed: Seed = 1
    """The seed from which every random draw derives."""
    replications: Reps = 1000
    """Bootstrap draws in the studies."""
    run: NameList = Field(min_length=1)
    """The studies to run: keys of `studies`, or files of workflow/studies/."""
    studies: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    """Your own studies."""
    simulate: NameList = Field(default_factory=list)
    """What `snakemake simulations` runs: keys of `designs`, or files of
    workflow/studies/simulations/.
    """
    designs: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    """Your own simulation designs."""
    effort: Literal["quick", "paper"] = "quick"
    """Few replications, or the papers' own counts."""
    archive_restricted: bool = False
    """Archive even the data that is not known to be free to pass on."""
    fred: Fred = Fred()
    """How FRED is reached."""
