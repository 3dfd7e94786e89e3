from . import channels as channels
from . import cover as cover
from . import grid as grid
from . import observability as observability
from . import placement as placement
from . import reliability as reliability
from . import sampling as sampling
from . import text as text
