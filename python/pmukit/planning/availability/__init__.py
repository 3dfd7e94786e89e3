"""How likely buses are to be unobserved when components fail at random (Huang et al. 2019)."""

from pmukit.planning.availability.evaluation import evaluate
from pmukit.planning.availability.front import plan

__all__ = ["evaluate", "plan"]
