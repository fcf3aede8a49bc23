"""Reads YAML, and refuses what would be lost without a word or would never finish."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from outsample.errors import InputError
from outsample.schema import Word

MOST_VALUES, DEEPEST = 2_000_000, 100
_TEXT = "tag:yaml.org,2002:str"


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """YAML keeps the last of two equal keys, which would drop a model without a word.

    It also takes `no`, `on` and dates for something other than text. Here they stay text.
    """

    def word_or_bool(self, node: yaml.ScalarNode) -> Any:
        value = self.construct_yaml_bool(node)
        return value if node.value.casefold() in ("true", "false") else Word(node.value)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is repeated", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        super().flatten_mapping(node)
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                key.tag = _TEXT


_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.word_or_bool)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_yaml_str)


def _children(item: Any) -> Iterable[Any]:
    if isinstance(item, yaml.MappingNode):
        return (part for pair in item.value for part in pair)
    if isinstance(item, yaml.SequenceNode):
        return item.value
    if isinstance(item, dict):
        return item.values()
    return item if isinstance(item, list | tuple) else ()


def check_size(content: Any, name: object) -> None:
    """Counts what aliases would expand to, in YAML's nodes or Python's values, without doing so."""
    sizes: dict[int, int] = {}
    enclosing: set[int] = set()

    def size(item: Any) -> int:
        if id(item) in enclosing:
            raise InputError(f"{name}: an alias refers to something that holds it.")
        if len(enclosing) > DEEPEST:
            raise InputError(f"{name} is nested more than {DEEPEST} deep.")
        if id(item) not in sizes:
            enclosing.add(id(item))
            sizes[id(item)] = 1 + sum(map(size, _children(item)))
            enclosing.remove(id(item))
        return sizes[id(item)]

    if (count := size(content)) > MOST_VALUES:
        raise InputError(
            f"{name} has {count:,} values once its aliases are expanded; the limit is "
            f"{MOST_VALUES:,}."
        )


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        loader = _Loader(path.read_bytes())
        node = loader.get_single_node()
        check_size(node, path)
        content = node and loader.construct_document(node)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: {getattr(error, 'problem', 'it is not UTF-8 text')}.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values.")
    return content


def as_written(config: Mapping[str, Any], files: Iterable[Path]) -> dict[str, Any]:
    """Snakemake's config, with the keys that it took from these files read our way."""
    ours: dict[str, Any] = {}
    theirs: dict[str, Any] = {}
    for path in files:
        _merge(ours, read_yaml(path))
        _merge(theirs, yaml.load(path.read_bytes(), _Loader.__base__))
    return {
        key: ours[key] if key in ours and value == theirs.get(key) else value
        for key, value in config.items()
    }


def _merge(whole: dict[Any, Any], part: Mapping[Any, Any]) -> None:
    for key, value in part.items():
        if isinstance(value, dict) and isinstance(whole.get(key), dict):
            whole[key] = dict(whole[key])
            _merge(whole[key], value)
        else:
            whole[key] = value
