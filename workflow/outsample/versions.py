"""The versions of the libraries that the numbers and figures depend on."""

from functools import cache
from importlib.metadata import version

LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "statsmodels",
    "scikit-learn",
    "pyarrow",
    "python-calamine",
    "matplotlib",
    "jinja2",
    "xlsxwriter",
    "snakemake",
)


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}
