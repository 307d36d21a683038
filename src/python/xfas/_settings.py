"""From Python's values to the text of case keys. The library has the keys, and checks the text."""

from __future__ import annotations

import functools
import numbers
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ._library import InputError, lib, listed, text_of

MOST_WORDS = 256

Settings = Mapping[str, Any]
Namer = Callable[[str, Any], str]  # hands an array or a function to the run under a name, and returns its text


def cases() -> dict[str, str]:
    """The text of each shipped case, by its name."""
    names = listed(lib.xfas_shipped_case_name)
    return {name: text_of(lib.xfas_shipped_case_text(index)) for index, name in enumerate(names)}


def keys(model: str) -> dict[str, dict[str, str]]:
    """The keys of a model, such as "flow", each with its `help`, `form`, `choices` and `default`."""
    models = listed(lib.xfas_case_model_name)
    if model not in models:
        raise InputError(f"there is no model '{model}'; choose from {', '.join(models)}")
    text_at = functools.partial(lib.xfas_case_key_text, models.index(model))
    return {name: {part: text_of(text_at(index, getattr(lib, "XFAS_KEY_" + part.upper())))
                   for part in ("help", "form", "choices", "default")}
            for index, name in enumerate(listed(lambda index: text_at(index, lib.XFAS_KEY_NAME)))}


@functools.lru_cache(maxsize=None)
def _forms(model: str) -> dict[str, str]:
    return {name: about["form"] for name, about in keys(model).items()}


@functools.lru_cache(maxsize=1024)
def _form_of(key: str) -> str:
    """A key has the same form in every model. The section of a carried scalar may have any name."""
    forms = {name: form for model in listed(lib.xfas_case_model_name) for name, form in _forms(model).items()}
    return forms[key] if key in forms else forms.get("NAME." + key.partition(".")[2], "words")


def keywords_as_settings(model: str, keywords: Settings) -> dict[str, Any]:
    """A keyword is the end of a key, as `tolerance` is of "solver.tolerance"; or a section, with a dict of its keys."""
    names = _forms(model)
    settings: dict[str, Any] = {}
    for word, value in keywords.items():
        is_section = isinstance(value, Mapping) and any(name.startswith(word + ".") for name in names)
        matches = ([word] if is_section or "." in word else
                   [name for name in names if name == word + ".all"] or
                   [name for name in names if name.endswith("." + word)])
        if not matches and any(name.startswith(word + ".") for name in names):
            raise TypeError(f"'{word}' is a section, so give it a dict of its keys; xfas.keys('{model}') lists them")
        if len(matches) != 1:
            raise TypeError(f"'{word}' is no keyword of the {model} model; xfas.keys('{model}') lists its keys")
        settings[matches[0]] = value
    return settings


def flattened(settings: Settings) -> Iterator[tuple[str, Any]]:
    """Sections become keys, and None is left out."""
    for key, value in settings.items():
        if isinstance(value, Mapping) and "." not in key:
            yield from flattened({f"{key}.{name}": item for name, item in value.items()})
        elif value is not None:
            yield key, value


def is_number(value: object) -> bool:
    return isinstance(value, (numbers.Real, np.bool_)) or (isinstance(value, np.ndarray) and value.ndim == 0)


def _words(value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_number(value):
        number = np.asarray(value)
        return str(int(number)) if number.dtype.kind in "biu" else repr(float(value))
    if isinstance(value, range) and value.step == 1 and len(value) > 0:
        return f"{value[0]}..{value[-1]}"
    if isinstance(value, Mapping):
        return " ".join(f"{_words(key)}:{_words(item)}" for key, item in value.items())
    if isinstance(value, (set, frozenset)):
        return _words(sorted(value))
    if not isinstance(value, (tuple, list, range, np.ndarray)) or getattr(value, "size", 0) > MOST_WORDS:
        raise TypeError(f"this {type(value).__name__} will not do, since the key takes a few numbers or words")
    has_rows = any(isinstance(item, (tuple, list, np.ndarray)) and not is_number(item) for item in value)
    return (", " if has_rows else " ").join(map(_words, value))


def field_text(name: str, value: Any, give: Namer) -> str:
    starts_with_word = isinstance(value, tuple) and len(value) > 0 and isinstance(value[0], str)  # ("voronoi", 4)
    if isinstance(value, str) or is_number(value) or starts_with_word:
        return _words(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(os.path.abspath(value))
    return give(name, value)


def _is_short(values: Any) -> bool:
    return not is_number(values) and len(values) <= 3


def _components(value: Any, form: str) -> list[Any] | None:
    """The fields of a value that has several, or None. A list of lists is one array, where the key takes one."""
    if form == "field" or not isinstance(value, (tuple, list, np.ndarray)) or is_number(value):
        return None
    if form == "per-axis" and (isinstance(value, np.ndarray) or all(isinstance(item, list) for item in value)):
        return None
    if form == "tagged":
        has_velocity = len(value) > 0 and isinstance(value[0], str) and value[0] in ("wall", "inflow")
        vectors: tuple[type, ...] = (tuple, list, np.ndarray) if has_velocity else (tuple,)
        return [part for item in value for part in (item if isinstance(item, vectors) and _is_short(item) else [item])]
    return list(value)


def value_text(key: str, value: Any, give: Namer) -> str:
    form = _form_of(key)
    if key == "case.precision" and not (isinstance(value, str) and value.lower() in ("single", "double")):
        return _precision_text(value)
    if form in ("switch", "choice") and isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if form not in ("field", "fields", "per-axis", "tagged"):
        try:
            return _words(value)
        except TypeError as error:
            raise TypeError(f"{key}: {error}") from None
    components = _components(value, form)
    if form == "tagged" and not isinstance(components[0] if components else value, str):
        raise TypeError(f"{key} starts with its kind, as in ('dirichlet', value)")
    if components is None:
        return field_text(key, value, give)
    texts = [field_text(f"{key}.{place}", item, give) for place, item in enumerate(components, 1)]
    return " ".join([*texts[:1], ", ".join(texts[1:])]).strip() if form == "tagged" else ", ".join(texts)


def _precision_text(value: Any) -> str:
    try:
        return {"float32": "single", "float64": "double"}[np.dtype(value).name]
    except (KeyError, TypeError):
        raise InputError(f"the precision is 'single', 'double', float32 or float64, not {value!r}") from None
