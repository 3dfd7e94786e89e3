from . import grid as grid
from . import observability as observability
