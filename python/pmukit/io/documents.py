"""JSON, read strictly and within the limit on nesting."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from pmukit.errors import InputError
from pmukit.io import limits
from pmukit.io.text import PathLike, quoted

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.S)


def check_depth(text: str, path: PathLike) -> None:
    codes = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8) | 0x20
    brackets = codes[(codes == ord("{")) | (codes == ord("}"))]  # the mask folds [ ] onto { }
    if np.where(brackets == ord("{"), 1, -1).cumsum().max(initial=0) > limits.MAX_DEPTH:
        raise InputError(f"nested deeper than the limit of {limits.MAX_DEPTH} levels", path=path)


def parse_json(text: str, path: PathLike) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise ValueError(f"the key {quoted(key)} appears twice in one object")
        return found

    check_depth(text, path)
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = f"not valid JSON: {error.msg}" + ("; is it cut off?" if at_end else "")
        raise InputError(cause, path=path, line=error.lineno) from None
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}", path=path) from None
