"""Real time on FRED-MD. It needs the folder of vintages in OUTSAMPLE_FRED_MD."""

import os
import re
import sys
from pathlib import Path

import yaml

from benchmarks.processes import HEADING, project, row
from benchmarks.studies import six_models

_READING = (
    "import pandas, pathlib\n"
    "for file in pathlib.Path('data/local/fred_md').iterdir(): pandas.read_csv(file, skiprows=[1])"
)


def _month(file: Path) -> str:
    return "-".join(re.findall(r"(\d{4})[-mM](\d\d)", file.name)[0])


def real_time() -> None:
    if not (vintages := os.environ.get("OUTSAMPLE_FRED_MD")):
        print("\nThe real-time benchmark is left out: OUTSAMPLE_FRED_MD is not set.")
        return
    files = sorted(Path(vintages).resolve().rglob("*[0-9][-mM][0-9]*.csv"), key=_month)
    page = Path("docs/fred-md.md").read_text(encoding="utf-8")
    whole = yaml.safe_load(page.split("```yaml")[1].split("```")[0])
    three = whole | {"models": dict(list(whole["models"].items())[:3])}
    print(HEADING)
    with project() as folder:
        folder.workflow({"run": ["six"], "studies": {"six": six_models()}})  # It compiles.
        (linked := folder.path / "data/local/fred_md").mkdir()
        for count, targets in ((len(files) // 10, (None, None)), (len(files), (90, 30))):
            for file in files[:count]:
                (linked / file.name).unlink(missing_ok=True)
                (linked / file.name).symlink_to(file)
            sample = {"start": "1999-07", "end": _month(files[count - 2]), "dates": "origin"}
            study = three if count == len(files) else three | {"samples": {"first": sample}}
            config = {"run": ["race"], "studies": {"race": study}}
            bare = folder.run(sys.executable, "-c", _READING)
            for cached in folder.path.glob("data/cache/**/*.*"):
                cached.unlink()
            works = f"An AR, a Phillips curve and factors on {count} vintages", "The same, parsed"
            for work, target in zip(works, targets, strict=True):
                row(work, folder.workflow(config, True), target, "Reading them with pandas", bare)
        found = folder.workflow({"run": ["race"], "studies": {"race": whole}}, clean=True)
        row("With the lasso and the forest too", found, None, "", None)
