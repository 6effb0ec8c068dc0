"""Choices as people type them: in any letter case, and by their other common names."""

import typing
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from symstat.files.schema import Keys, keys_of, models_in

#: Each holds only where the word itself is no choice, as "roller" is in a frame.
_SYNONYMS = {"fixed": "clamped", "roller": "pinned", "hinged": "pinned", "pin": "pinned"}


def chosen(word: Any, choices: Sequence[str]) -> Any:
    if not isinstance(word, str) or word in choices:
        return word
    folded = word.strip().lower()
    for spelling in (folded, _SYNONYMS.get(folded), folded.replace("-", "_"), folded.replace("_", "-")):
        if len(matches := {choice for choice in choices if choice.lower() == spelling}) == 1:
            return matches.pop()
    return word


def _words(annotation: Any) -> list[str]:
    if typing.get_origin(annotation) is Literal:
        return list(typing.get_args(annotation))
    return [word for part in typing.get_args(annotation) for word in _words(part)]


def with_choices(data: Any, models: Sequence[type[Keys]], words: Sequence[str] = ()) -> Any:
    """A copy of a problem's keys. A word may stand for a table with that `type`."""
    if isinstance(data, list | tuple):
        return [with_choices(item, models, words) for item in data]
    if not isinstance(data, Mapping):
        return chosen(
            data, [*words, *(word for model in models for word in _words(keys_of(model).get("type")))]
        )
    found = dict(data)
    for key, value in data.items():
        annotations = [keys_of(model)[key] for model in models if key in keys_of(model)]
        inner, choices = (
            [m for a in annotations for m in models_in(a)],
            [w for a in annotations for w in _words(a)],
        )
        if inner or choices or (words and not models):
            found[key] = with_choices(value, inner, choices if models else words)
    return found
