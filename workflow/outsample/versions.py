"""The versions of the libraries that the numbers and figures depend on."""

from functools import cache
from importlib.metadata import version

LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "statsmodels",
    "pyarrow",
    "matplotlib",
    "snakemake",
)


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}
