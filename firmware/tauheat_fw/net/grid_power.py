"""Finding the power in a meter's reply."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_REPLY_BYTES = 3072


def power_in(payload: "Any", keys: "list[str]") -> float:
    """The number under these keys of JSON bytes. A list, as of phases, is summed."""
    try:
        value: "Any" = json.loads(payload)
        for key in keys:
            value = value[int(key) if isinstance(value, list) else key]
        parts = value if isinstance(value, list) else [value]
        if parts and not any(isinstance(part, bool) for part in parts):
            return sum(float(part) for part in parts)
    except (ValueError, LookupError, TypeError, RuntimeError):  # deep nesting exhausts the stack
        pass
    raise ValueError("it has no number at " + ".".join(keys) if keys else "it is not a number")
