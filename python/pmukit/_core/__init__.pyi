from . import grid as grid
from . import observability as observability
from . import reliability as reliability
from . import sampling as sampling
from . import text as text
from . import channels as channels
from . import cover as cover
from . import placement as placement
