"""Prints the table of docs/methods.md."""

import pmukit
from pmukit.planning.methods import METHODS

CASES = {"IEEE 14": "case14", "IEEE 30": "case_ieee30", "IEEE 57": "case57", "IEEE 118": "case118"}
CHANNELS = 3
COLUMNS = (
    "Grid",
    "Method",
    "PMUs",
    "Bound",
    "Status",
    "Evaluations",
    "Added",
    "Removed",
    "Rewired",
)
METRICS = ("evaluations", "repair_added", "repair_removed", "repair_rewired")


def print_row(cells):
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    for title, case in CASES.items():
        for method in ("exact", *METHODS):
            found = pmukit.place(pmukit.load(case), channels=CHANNELS, method=method)
            tally = [
                f"{found.metrics[name]:,}" if name in found.metrics else "" for name in METRICS
            ]
            result = [str(found.count), f"{found.bound:g}", found.status]
            print_row([title if method == "exact" else "", f"`{method}`", *result, *tally])
