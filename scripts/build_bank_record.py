"""Rebuilds data/records/bank_of_england/ from the package forecast-evaluation.

    python scripts/build_bank_record.py

pip downloads the wheel. Nothing in it is installed or run.
"""

import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

VERSION = "0.1.13"
FOLDER = Path(__file__).resolve().parents[1] / "data/records/bank_of_england"
SOURCES = {
    "mpr": "report",
    "compass conditional": "compass_conditional",
    "compass unconditional": "compass_unconditional",
    "bvar conditional": "bvar_conditional",
    "bvar unconditional": "bvar_unconditional",
}
NOTICE = f"""\
These files hold the rows for the seasonally adjusted CPI (`cpisa`) of the Python package
forecast-evaluation {VERSION}, by the Bank of England, rearranged and rounded to six decimals.
scripts/build_bank_record.py makes them. The Bank does not endorse this project.

forecasts.csv  The index as forecast in each round: by the Monetary Policy Report (before November
               2019, the Inflation Report), and by the Bank's COMPASS and BVAR models.
outturns.csv   The index as it stood at the end of each round's quarter.

The outturns rest on data from the Office for National Statistics, licensed under the Open
Government Licence v3.0.

The package's licence:

"""


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        download = "download", "--quiet", "--no-deps", "--only-binary", ":all:", "--dest", scratch
        command = [sys.executable, "-m", "pip", *download, f"forecast-evaluation=={VERSION}"]
        subprocess.run(command, check=True)
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            licence = wheel.read(f"forecast_evaluation-{VERSION}.dist-info/licenses/LICENSE")
            forecasts, outturns = (
                pd.read_parquet(
                    io.BytesIO(wheel.read(f"forecast_evaluation/data/files/fer_{name}.parquet"))
                ).query("variable == 'cpisa'")
                for name in ("forecasts", "outturns")
            )
    for rows in (forecasts, outturns):
        rows["date"] = rows["date"].dt.to_period("Q")
    forecasts["round"] = forecasts["vintage_date"].dt.to_period("Q")
    outturns["vintage"] = outturns["vintage_date"].dt.strftime("CPI_%Y%m%d")
    paths = forecasts.pivot(index=["round", "date"], columns="source", values="value")
    tables = {
        "forecasts": paths[list(SOURCES)].rename(columns=SOURCES),
        "outturns": outturns.pivot(index="date", columns="vintage", values="value"),
    }
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.round(6).to_csv(FOLDER / f"{name}.csv", lineterminator="\n")
    text = NOTICE + licence.decode().replace("\r\n", "\n")
    (FOLDER / "NOTICE").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
