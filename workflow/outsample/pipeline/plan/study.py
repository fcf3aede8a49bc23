"""The jobs of one study."""

import importlib.machinery
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from outsample.config.project import Project
from outsample.config.resolve import Contest, Resolved, regression_variables
from outsample.errors import InputError
from outsample.models import specs
from outsample.periods import parse_period
from outsample.pipeline.code import library_versions
from outsample.pipeline.job_files import Jobs
from outsample.storage import checksum, safe_name

# A larger family is cut into several jobs, which bounds their memory and spreads the work.
MODELS_PER_JOB = 250
COMPILED = "results/kernels/{}.json"


def _dump(section: Any, *unneeded: str) -> dict[str, Any]:
    return section.model_dump(mode="json", exclude_none=True, exclude=set(unneeded))


class StudyPlan:
    def __init__(
        self, resolved: Resolved, project: Project, vintage: str, jobs: Jobs, fetched: list[str]
    ) -> None:
        self.resolved, self.study, self.project, self.jobs = resolved, resolved.study, project, jobs
        self.name, self.vintage, self.fetched = resolved.name, vintage, fetched
        self.folder = f"results/{vintage}/{self.name}"
        self.records: list[str] = []
        self.tested: list[str] = []

    def add_jobs(self) -> None:
        self._add_collection(self._add_forecasts())
        for target in dict.fromkeys(contest.target for contest in self.resolved.contests):
            self._add_tests(target)
        if self.study.describe or self.study.regressions:
            self._add_in_sample()
        parts = {
            kind: [f"{stem}.{kind}.csv" for stem in self.tested] for kind in ("tests", "measures")
        }
        content = {"folder": self.folder, "records": self.records, "facts": self._facts(), **parts}
        self._add(
            "gather_results", (), content, [*self.records, *parts["tests"], *parts["measures"]]
        )

    def _add(
        self, rule: str, part: tuple[str, ...], content: dict[str, Any], needs: list[str]
    ) -> None:
        where = ", ".join((f"study {self.name}", *part))
        self.jobs.add(
            rule, (self.name, *part), self.folder, where, content, [*self.fetched, *needs]
        )

    def _with_members(self, contest: Contest) -> list[str]:
        return [
            m
            for name in contest.models
            for m in (*self.resolved.members(name, contest.target), name)
        ]

    def _slice(self, names: list[str], contests: list[Contest]) -> dict[str, Any]:
        """Just what these models need, so that editing anything else leaves their job alone."""
        study, grouped = self.study, defaultdict(list)
        for contest in contests:
            grouped[contest.target, contest.window].append(contest)
        runs = []
        for (target, window), own in grouped.items():
            entered = {name for contest in own for name in self._with_members(contest)}
            if models := [name for name in names if name in entered]:
                ends = [contest.last_origin for contest in own]
                runs.append(
                    {
                        "target": target,
                        "variable": study.targets[target].variable,
                        "measure": study.targets[target].measure,
                        "year": parse_period(own[0].start)[1],
                        "window_name": window,
                        "window": _dump(study.windows[window]),
                        "horizons": sorted({h for contest in own for h in contest.horizons}),
                        "first": min(contest.first_origin for contest in own),
                        "last": None
                        if None in ends
                        else max(end for end in ends if end is not None),
                        "models": models,
                    }
                )
        chosen = [study.models[name] for name in names]
        variables = [
            *(str(run["variable"]) for run in runs),
            *(v for model in chosen for v in model.variables),
        ]
        groups = {model.group for model in chosen if isinstance(model, specs.Factor)}
        return {
            "data": self.resolved.data.inputs(variables, groups, study.gaps),
            "models": {
                name: _dump(study.models[name], "label", "family", "targets") for name in names
            },
            "runs": runs,
            "release": study.release if study.real_time else None,
            "seed": self.project.seed,
        }

    def _entered(self, combinations: bool) -> list[str]:
        entered = {
            name for contest in self.resolved.contests for name in self._with_members(contest)
        }
        models = self.study.models.items()
        return [
            n
            for n, model in models
            if n in entered and isinstance(model, specs.Combination) == combinations
        ]

    def _add_forecasts(self) -> list[str]:
        families, parts = defaultdict(list), []
        for name in self._entered(combinations=False):
            families[self.study.models[name].family].append(name)
        for family, members in families.items():
            for start in range(0, len(members), MODELS_PER_JOB):
                names = members[start : start + MODELS_PER_JOB]
                models = [self.study.models[name] for name in names]
                part = safe_name(family) + (f"--{start // MODELS_PER_JOB + 1}" if start else "")
                stem = f"{self.folder}/parts/{part}.forecasts"
                content = {
                    "slice": self._slice(names, self.resolved.contests),
                    "estimators": [
                        self._estimator_checksum(n, m)
                        for n, m in zip(names, models, strict=True)
                        if isinstance(m, specs.Custom)
                    ],
                    "forecasts": f"{stem}.parquet",
                    "record": f"{stem}.json",
                }
                kinds = {model.kind for model in models}
                kernels = ["arma"] * ("arima" in kinds) + ["regressions"] * bool(
                    kinds & {"direct", "var", "factor"}
                )
                self._add(
                    "make_forecasts",
                    (part,),
                    content,
                    [COMPILED.format(kernel) for kernel in kernels],
                )
                self.records.append(f"{stem}.json")
                parts.append(f"{stem}.parquet")
        return parts

    def _estimator_checksum(self, name: str, model: specs.Custom) -> dict[str, str]:
        files = estimator_files(model, f"{self.resolved.path}.models.{name}.estimator")
        return {path.as_posix(): checksum(path) for path in files}

    def _add_collection(self, parts: list[str]) -> None:
        names = self._entered(combinations=True)
        members = {
            target: {
                name: self.resolved.members(name, target)
                for name in names
                if self.resolved.forecasts(name, target)
            }
            for target in dict.fromkeys(contest.target for contest in self.resolved.contests)
        }
        content = {
            "slice": self._slice(names, self.resolved.contests),
            "members": members,
            "parts": parts,
        }
        self._add(
            "collect_forecasts",
            (),
            content | {"forecasts": f"{self.folder}/forecasts.parquet"},
            parts,
        )

    def _tested(self, stem: str) -> dict[str, Any]:
        self.tested.append(stem)
        self.records.append(f"{stem}.tests.json")
        outputs = {
            "tests": f"{stem}.tests.csv",
            "measures": f"{stem}.measures.csv",
            "record": f"{stem}.tests.json",
        }
        return outputs | {"replications": self.project.replications}

    def _add_tests(self, target: str) -> None:
        contests = [contest for contest in self.resolved.contests if contest.target == target]
        names = list(dict.fromkeys(name for contest in contests for name in contest.models))
        forecasts = f"{self.folder}/forecasts.parquet"
        content = self._tested(f"{self.folder}/parts/{safe_name(target)}") | {
            "slice": self._slice(names, contests),
            "contests": [contest.model_dump(mode="json") for contest in contests],
            "labels": {name: self.study.models[name].label or name for name in names},
            "size_check": self.study.size_check,
            "forecasts": forecasts,
        }
        self._add("run_tests", (safe_name(target),), content, [forecasts, COMPILED.format("tests")])

    def _add_in_sample(self) -> None:
        study, skipped = self.study, self.resolved.not_run
        describe = {
            key: spec for key, spec in study.describe.items() if f"statistics {key}" not in skipped
        }
        regressions = {
            key: spec
            for key, spec in study.regressions.items()
            if f"regressions {key}" not in skipped
        }
        variables = [name for spec in describe.values() for name in spec.variables]
        variables += [name for spec in regressions.values() for name in regression_variables(spec)]
        content = self._tested(f"{self.folder}/in_sample/all") | {
            "data": self.resolved.data.inputs(variables, [], study.gaps),
            "describe": {key: _dump(spec) for key, spec in describe.items()},
            "regressions": {key: _dump(spec) for key, spec in regressions.items()},
            "level": study.inference.level,
            "seed": self.project.seed,
        }
        self._add("fit_in_sample", (), content, [COMPILED.format("tests")] * bool(regressions))

    def _facts(self) -> dict[str, Any]:
        resolved, data = self.resolved, self.resolved.data
        used = sorted(resolved.used)
        return {
            "study": self.name,
            "vintage": self.vintage,
            "seed": self.project.seed,
            "replications": self.project.replications,
            "libraries": library_versions(),
            "real_time": self.study.release if self.study.real_time else None,
            "sources": {name: data.located[name].path for name in used if name in data.located},
            "groups": data.group_sources,
            "stand_ins": {name: data.stand_ins[name] for name in used if name in data.stand_ins},
            "not_run": {
                part: {name: data.missing[name] for name in names}
                for part, names in resolved.not_run.items()
            },
            "two_sided": sorted(resolved.two_sided),
        }


def estimator_files(model: specs.Custom, path: str) -> list[Path]:
    """The estimator's source files if it lives in the project; none if it is installed."""
    top = model.estimator.replace(":", ".").split(".")[0]
    if (
        importlib.machinery.PathFinder.find_spec(top, sys.path)
        and not Path(f"{top}.py").exists()
        and not Path(top).is_dir()
    ):
        return []
    files = sorted([*Path().glob(f"{top}.py"), *Path().glob(f"{top}/**/*.py")])
    if not files:
        raise InputError(
            f"{path}: there is no installed package '{top}', and no {top}.py beside the Snakefile."
        )
    return files
