from . import grid as grid
