"""An archive's README, after the Social Science Data Editors' template."""

import re
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from outsample.config.project import Project
from outsample.data.store import read_manifest
from outsample.report.provenance import Provenance
from outsample.report.summary import Summary
from outsample.storage import safe_name


def markdown_text(text: object) -> str:
    return re.sub(r"([\\`*_<>|\[\]])", r"\\\1", " ".join(str(text).split()))


def archive_readme(
    root: Path, config: Project, designs: dict[str, str], provenance: Provenance
) -> str:
    """From the data's manifest and the studies' pages under `root`."""
    manifest = read_manifest(root / provenance.data)
    environment = Environment(
        loader=PackageLoader("outsample.report"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["text"] = markdown_text
    folders = map(safe_name, config.run)
    return environment.get_template("README.md").render(
        config=config,
        designs=list(map(safe_name, designs)),
        source=manifest["source"],
        facts={f"{provenance.data}/{name}.csv": fact for name, fact in manifest["series"].items()},
        summaries={f: Summary.read(root / "reports" / config.vintage / f) for f in folders},
        **dict(provenance),
    )
