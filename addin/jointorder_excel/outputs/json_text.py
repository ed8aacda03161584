"""A document as JSON."""

import json
import math
from datetime import date
from typing import Any


def to_json(document: dict[str, Any]) -> str:
    """Strict JSON at full precision. What is infinite or not a number is null."""
    try:
        return json.dumps(document, allow_nan=False, default=_plain)
    except ValueError:
        return json.dumps(_blank_infinities(document), allow_nan=False, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    return _blank_infinities(value.tolist()) if hasattr(value, "tolist") else str(value)


def _blank_infinities(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _blank_infinities(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_blank_infinities(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
