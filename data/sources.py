"""Load an instance from a file or from the paper."""

import json
import tomllib
from pathlib import Path
from typing import Any

from .instance import Instance
from .paper import paper_instance
from .validation import validated

__all__ = ["load_instance"]


def load_instance(source: str | Path, **overrides: Any) -> Instance:
    """Read `source`, a file or `paper:1` to `paper:16`. Overrides other than None win."""
    given = {key: value for key, value in overrides.items() if value is not None}
    if str(source).startswith("paper:"):
        return paper_instance(int(str(source)[6:])).replace(**given)
    text = Path(source).read_text()
    fields = json.loads(text) if str(source).endswith(".json") else tomllib.loads(text)
    return validated(Instance, fields | given, str(source))
Source = Instance | str | Path
def as_instance(s): return s if isinstance(s, Instance) else load_instance(s)
