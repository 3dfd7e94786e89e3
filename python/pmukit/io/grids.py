from pathlib import Path
from typing import Any

from pmukit.grid import Grid
from pmukit.io.bundled import bundled_names, load_bundled


def load(source: Any) -> Grid:
    if isinstance(source, Grid):
        return source
    if source in bundled_names():
        return load_bundled(source)
    if Path(source).suffix == ".m":
        from pmukit.io.matpower import read_m

        return read_m(source)
    from pmukit.io.graphml import read_graphml

    return read_graphml(source)
