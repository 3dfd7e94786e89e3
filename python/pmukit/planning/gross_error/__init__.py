"""Vulnerability to gross errors, and placement against it (Ruben et al., 2020)."""

from pmukit.planning.gross_error.evaluation import evaluate
from pmukit.planning.gross_error.goals import plan

__all__ = ["evaluate", "plan"]
