"""Lazy import of optional dependencies."""

import importlib
from typing import Any

from pmukit.errors import MissingExtraError


def need(module: str, *, extra: str, purpose: str) -> Any:
    """Imports `module`, or says what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}, which did not import ({error}). Run `pip install "
            f"{package}`, or `pip install '.[{extra}]'` in a clone of pmukit."
        ) from error
