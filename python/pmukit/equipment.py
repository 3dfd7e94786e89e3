"""What a utility knows of its sites and of the devices that it can buy."""

from dataclasses import dataclass

from pmukit._arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class DeviceType:
    name: str | None
    channels: int | None  # current channels; None for as many as the bus has circuits
    price: float


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteTable:
    """One entry per bus."""

    cost: Floats  # per new device; NaN where the table gives none
    existing: Mask
    required: Mask
    forbidden: Mask
    weight: Floats
    redundancy: Indices  # devices that must see the bus
    substation: Indices  # position in `setup_cost`, or -1
    setup_cost: Floats  # by substation
