"""The published results on channel-limited power domination. Needs --cpds=FOLDER."""

import csv
import time
from pathlib import Path

import pytest

import pmukit

RECORDS = Path(__file__).parent / "records"


def pytest_generate_tests(metafunc):
    folder = metafunc.config.getoption("--cpds")
    lines = (folder / "published.csv").read_text().splitlines() if folder else []
    # The rows that were never proven come first.
    rows = sorted(csv.DictReader(lines), key=lambda row: bool(row["fastest_proof_seconds"]))
    metafunc.parametrize("row", rows, ids=[f"{row['grid']}-{row['channels']}" for row in rows])


def keep_record(path, placement):
    if not path.exists() or placement.count <= pmukit.load_placement(path).count:
        pmukit.save(placement, path)


def test_row(request, record, row):
    """One run of the `forcing` rule on two threads, with a time limit of 120 s. The published
    figures are the best of several models on Gurobi in 900 s, **on another machine**."""
    grid = pmukit.load(request.config.getoption("--cpds") / f"{row['grid']}.graphml")
    channels, start = int(row["channels"]) if row["channels"] else None, time.perf_counter()
    found = pmukit.place(grid, rule="forcing", channels=channels, time_limit=120, threads=2)
    seconds, lower, upper = time.perf_counter() - start, int(row["lower"]), int(row["upper"])
    label = f"{row['grid']}, " + ("no limit" if channels is None else f"L = {channels}")
    proven = found.status == "optimal"
    result = f"{found.count}, proven" if proven else f"{found.bound:g} to {found.count}, **open**"
    figures = {"PMUs": result, "seconds": seconds}
    if row["fastest_proof_seconds"]:
        theirs = float(row["fastest_proof_seconds"])
        figures |= {"published_(s)": theirs, "ratio": theirs / seconds if proven else None}
        figures |= {"verdict": None if proven and seconds < theirs else "**lost**"}
        record("Rows with a published proof", label, **figures)
    else:
        record("Rows that were open", label, published=f"{lower} to {upper}", **figures)
        keep_record(RECORDS / f"{row['grid']}-L{channels}.json", found)
    if found.count < lower or found.bound > upper:
        pytest.fail(f"{found} contradicts the published {lower} to {upper}")
