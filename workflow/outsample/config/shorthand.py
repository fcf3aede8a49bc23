"""Names that stand for several: a group among predictors, and a grid among targets."""

from collections.abc import Mapping
from typing import Any

from outsample.config.dataset import Dataset
from outsample.config.study import Study
from outsample.models.base_specs import Regression
from outsample.models.learner_specs import Learner


def _members(names: list[str], sets: Mapping[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(member for name in names for member in sets.get(name, [name])))


def spelt_out(study: Study, target_grids: Mapping[str, list[str]], data: Dataset) -> Study:
    """A variable, series or target comes before a group or grid of the same name."""
    taken = {*data.variables, *data.sources, *data.catalogue.snapshot, *data.catalogue.given}
    groups = {name: members for name, members in data.groups.items() if name not in taken}
    grids = {name: members for name, members in target_grids.items() if name not in study.targets}

    def whole(part: Any) -> Any:
        changes: dict[str, Any] = {}
        if grids.keys() & set(part.targets or ()):
            changes["targets"] = _members(part.targets, grids)
        named = [name for name in getattr(part, "predictors", ()) if name in groups]
        if named and isinstance(part, Learner):
            changes["predictors"] = [name for name in part.predictors if name not in groups]
            changes["group"] = list(dict.fromkeys([*part.group, *named]))
        elif named and isinstance(part, Regression):
            changes["predictors"] = _members(part.predictors, groups)
        return part.model_copy(update=changes) if changes else part

    sections: dict[str, Any] = {"models": study.models, "samples": study.samples}
    return study.model_copy(
        update={key: {n: whole(part) for n, part in own.items()} for key, own in sections.items()}
    )
