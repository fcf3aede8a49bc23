"""Everything that the Snakefile needs to know, worked out and checked before any job runs."""

import datetime as dt
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from outsample.config.catalogue import RAW, Catalogue, vintage_folder
from outsample.config.designs import Design, resolve_design
from outsample.config.exhibits import SeriesPlot
from outsample.config.project import Project, read_yaml
from outsample.config.resolve import Resolved, known, resolve
from outsample.errors import InputError
from outsample.pipeline.job_files import Jobs
from outsample.pipeline.plan.archive import input_files, own_estimators
from outsample.pipeline.plan.simulations import add_design, design_stamp
from outsample.pipeline.plan.study import StudyPlan
from outsample.project import STARTER, files_under
from outsample.schema import validated
from outsample.storage import checksum, read_json

STUDIES, PUBLISHED = Path("workflow/studies"), Path("data/published")


def _definition(
    name: str, own: Mapping[str, Any], section: str, folder: Path, key: str
) -> tuple[dict[str, Any], str]:
    """A study's or design's YAML, and the path that messages give for it."""
    known(name, [*own, *(path.stem for path in sorted(folder.glob("*.yaml")))], "name", key)
    if name in own:
        return own[name], f"{section}.{name}"
    return read_yaml(folder / f"{name}.yaml"), f"{(folder / name).as_posix()}.yaml"


def _checksums(paths: Iterable[Path]) -> dict[str, str]:
    return {path.as_posix(): checksum(path) for path in paths if path.exists()}


class Plan:
    """Simulations are planned only if Snakemake's `arguments` ask. Cluster nodes never `write`."""

    def __init__(
        self, config: Mapping[str, Any], arguments: Sequence[str] = (), write: bool = True
    ) -> None:
        self.project = project = validated(Project, dict(config))
        # Jobs inherit the date, so that a run that passes midnight stays in one vintage.
        today = os.environ.setdefault("OUTSAMPLE_TODAY", dt.date.today().isoformat())
        self.catalogue = Catalogue(project.vintage, today)
        self.vintage, self.effort, self.jobs = self.catalogue.name, project.effort, Jobs(write)
        self.studies: dict[str, Resolved] = {}
        for name in project.run:
            if name in ("simulations", "jobs"):
                raise InputError(
                    f"run: '{name}' is the name of a folder of results. Choose another."
                )
            self.studies[name] = resolve(
                name, *_definition(name, project.studies, "studies", STUDIES, "run"), self.catalogue
            )
        resolved = {
            name: resolve_design(
                *_definition(name, project.designs, "designs", STUDIES / "simulations", "simulate")
            )
            for name in project.simulate
        }
        self.designs: dict[str, Design] = {name: design for name, (design, _) in resolved.items()}
        papers = [path.stem for path in sorted(PUBLISHED.glob("*.csv"))]
        scored = [(name, resolved.study.paper) for name, resolved in self.studies.items()]
        for name, paper in (*scored, *((name, d.paper) for name, d in self.designs.items())):
            if paper:
                known(paper, papers, "paper", f"{name}.paper")
        self.previous = self._previous()
        self.report = f"reports/{self.vintage}/index.html"
        self.archive = f"archives/outsample-{self.vintage}.zip"
        self.fetched = (
            [] if self.vintage == "snapshot" else [f"results/{self.vintage}/fetched.json"]
        )
        self._add_shared_jobs()
        for study in self.studies.values():
            StudyPlan(study, project, self.vintage, self.jobs, self.fetched).add_jobs()
            self._add_study_report(study)
        self.rates = [
            f"results/simulations/{self.effort}/{name}/rates.csv" for name in self.designs
        ]
        if not write or any("simulat" in word or "gather_rates" in word for word in arguments):
            for name, (design, entries) in resolved.items():
                add_design(name, design, entries, project, self.jobs)
        self._add_front_page(simulating="simulations" in arguments)
        self._add_archive()

    def _add_shared_jobs(self) -> None:
        for kernel in ("arma", "regressions", "tests"):
            needs = ["results/kernels/regressions.json"] * (kernel == "tests")
            self.jobs.add(
                f"compile_{kernel}",
                (),
                "results/kernels",
                "compiling",
                {"record": f"results/kernels/{kernel}.json"},
                needs,
            )
        catalogue = self.catalogue
        if self.fetched:
            content = {
                "folder": catalogue.folder.as_posix(),
                "file": catalogue.file and catalogue.file.as_posix(),
                "series": sorted(catalogue.to_fetch),
                "fred": self.project.fred.model_dump(),
                "record": self.fetched[0],
            }
            self.jobs.add(
                "fetch_vintage",
                (),
                f"results/{self.vintage}",
                f"vintage {self.vintage}",
                content,
                [],
            )

    def _previous(self) -> str | None:
        stored = sorted(path.parent.name for path in RAW.glob("*/manifest.json"))
        if (named := self.project.compare_with) is not None:
            known(named, ["snapshot", *stored], "vintage", "compare_with")
            return None if named == self.vintage else named
        dated = [name for name in stored if re.match(r"\d{4}-\d\d", name) and name < self.vintage]
        return None if self.vintage == "snapshot" else max(dated, default="snapshot")

    def _add_study_report(self, resolved: Resolved) -> None:
        study, name = resolved.study, resolved.name
        results = f"results/{self.vintage}/{name}"
        plotted = [
            v
            for figure in study.figures.values()
            if isinstance(figure, SeriesPlot)
            for v in figure.variables
        ]
        plotted = [variable for variable in plotted if not resolved.data.lacks([variable])]
        before = [
            Path(f"results/{self.previous}/{name}/{file}") for file in ("measures.csv", "run.json")
        ]
        content = {
            "study": study.model_dump(
                mode="json", exclude_none=True, exclude={"variables", "series", "groups"}
            ),
            "name": name,
            "contests": [contest.model_dump(mode="json") for contest in resolved.contests],
            "data": resolved.data.inputs(plotted, [], study.gaps),
            "labels": {variable: resolved.data.label(variable) for variable in plotted},
            "results": results,
            "folder": f"reports/{self.vintage}/{name}",
            "published": _checksums(
                [PUBLISHED / f"{study.paper}.csv", PUBLISHED / "reasons.yaml"] * bool(study.paper)
            ),
            "previous": self.previous,
            "previous_results": _checksums(before * bool(self.previous)),
            "navigation": self._navigation(),
        }
        needs = [f"{results}/{file}" for file in ("forecasts.parquet", "measures.csv", "run.json")]
        self.jobs.add("write_study_report", (name,), results, f"study {name}", content, needs)

    def _navigation(self) -> dict[str, str]:
        return {name: resolved.study.title or name for name, resolved in self.studies.items()}

    def simulated(self, name: str) -> Path | None:
        """The folder of the design's best rates that today's design and code would give."""
        stamp = design_stamp(self.designs[name], self.project.seed)
        for effort in ("paper", "quick"):
            folder = Path(f"results/simulations/{effort}/{name}")
            done = (folder / "run.json").exists() and (folder / "rates.csv").exists()
            if done and read_json(folder / "run.json")["stamp"] == stamp:
                return folder
        return None

    def _add_front_page(self, simulating: bool) -> None:
        designs = {}
        for name, design in self.designs.items():
            folder = (
                Path(f"results/simulations/{self.effort}/{name}")
                if simulating
                else self.simulated(name)
            )
            designs[name] = {
                "design": design.model_dump(mode="json", exclude_none=True),
                "rates": folder and folder.as_posix(),
                "stamp": design_stamp(design, self.project.seed),
            }
        content = {
            "vintage": self.vintage,
            "folder": f"reports/{self.vintage}",
            "navigation": self._navigation(),
            "designs": designs,
            "published": _checksums(sorted(PUBLISHED.glob("*"))),
            "data": self.catalogue.folder.as_posix(),
            "previous": self.previous and vintage_folder(self.previous).as_posix(),
            "seed": self.project.seed,
            "replications": self.project.replications,
        }
        needs = [f"reports/{self.vintage}/{name}/summary.json" for name in self.studies]
        needs += self.fetched + self.rates * simulating
        self.jobs.add(
            "write_front_page", (), f"results/{self.vintage}", "the front page", content, needs
        )

    def _add_archive(self) -> None:
        unneeded = {"fred", "compare_with"}
        content = {
            "config": self.project.model_dump(mode="json", exclude=unneeded)
            | {"vintage": self.vintage},
            "data": self.catalogue.folder.as_posix(),
            "inputs": input_files(self.studies),
            "estimators": [path.as_posix() for path in own_estimators(self.studies)],
            "designs": {
                name: folder.as_posix() for name in self.designs if (folder := self.simulated(name))
            },
            "archive": self.archive,
        }
        needs = [self.report, *(file.as_posix() for file in files_under(Path(), *STARTER))]
        self.jobs.add("write_archive", (), f"results/{self.vintage}", "the archive", content, needs)
