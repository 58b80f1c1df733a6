"""The API's keywords as the flags that say the same on the command line."""

from collections.abc import Iterator, Mapping
from typing import Any


def as_flags(keywords: Mapping[str, Any]) -> Iterator[str]:
    for keyword, value in keywords.items():
        # A repeatable flag names one column at a time.
        flag = "--" + keyword.replace("_columns", "_column").replace("_", "-")
        if isinstance(value, bool):
            yield from [flag] * value
        elif isinstance(value, dict | list):
            for item in value.items() if isinstance(value, dict) else value:
                yield f"{flag}={item if isinstance(item, str) else '='.join(item)}"
        else:
            yield f"{flag}={value}"
