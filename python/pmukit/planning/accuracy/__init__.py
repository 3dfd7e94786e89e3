"""Channels, uncertainty and sensitivity of the linear phasor estimator (Andreoni et al., 2021)."""

from pmukit.planning.accuracy.evaluation import evaluate
from pmukit.planning.accuracy.front import plan

__all__ = ["evaluate", "plan"]
