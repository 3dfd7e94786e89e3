"""Presentation: text, pictures, pages and spreadsheets. Pictures and pages need matplotlib."""

from pmukit.report.page import save_report
from pmukit.report.pictures import plot, save_plot
from pmukit.report.spreadsheet import save_csv
from pmukit.report.terminal import show

__all__ = ["plot", "save_csv", "save_plot", "save_report", "show"]
