"""A problem with other defaults."""

from collections.abc import Mapping
from typing import Any

from symstat.api.description import Description, describe
from symstat.errors import DomainError, suggestion


def with_values(description: Description, values: Mapping[str, Any]) -> Description:
    """It is described again, so the order of its positions may change too."""
    for name in values:
        if name in description.family.coordinates:
            raise DomainError(f"'{name}' is a coordinate; `symstat eval` gives the values at a point")
        if name not in description.symbols or name in description.quantities:
            raise DomainError(f"unknown input '{name}'{suggestion(name, description.parameters)}")
    if not values:
        return description
    table = next((key for key in description.given if key.lower() == "values"), "values")
    kept = {key: value for key, value in description.given.get(table, {}).items() if str(key) not in values}
    return describe({**description.given, table: {**kept, **values}})
