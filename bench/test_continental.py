"""The hardest requests on the largest grids."""

import json

import pytest

from oracles.references import matpower_path

SOURCE = """
import json, pathlib, time, pmukit
grid, reports, start = pmukit.load({path!r}), [], time.perf_counter()
found = pmukit.place(grid, time_limit=300, threads=2, progress=reports.append, **{options!r})
seconds = time.perf_counter() - start
early = [report.values for report in reports if report.seconds <= 60][-1]
figures = found.count, found.bound, seconds, early["best"], early["bound"]
pathlib.Path({result!r}).write_text(json.dumps(figures))
"""
REQUESTS = [
    *(
        (name, {"rule": rule})
        for rule in ("sequential", "simultaneous")
        for name in ("case_ACTIVSg25k", "case_ACTIVSg70k")
    ),
    *((f"case_ACTIVSg{size}", {"survive": "line"}) for size in ("2000", "25k", "70k")),
]


@pytest.mark.parametrize(("name", "options"), REQUESTS)
def test_within_five_minutes(record, peak_memory, tmp_path, name, options):
    """Two threads and a time limit of 300 s. The gap is (count - bound) / count; the one at 60 s is
    from the run's progress reports. The target is a proof, or else 0.2 %."""
    result = tmp_path / "result.json"
    source = SOURCE.format(path=str(matpower_path(name)), options=options, result=str(result))
    peak = peak_memory(source)
    count, bound, seconds, early_count, early_bound = json.loads(result.read_text())
    record(
        "The largest grids",
        f"{name}, {' '.join(*options.items()).removeprefix('rule ')}",
        PMUs=count,
        bound=round(bound),
        gap="proven" if count == bound else f"{100 * (1 - bound / count):.2f} %",
        gap_at_60_s=f"{100 * (1 - early_bound / early_count):.2f} %",
        seconds=seconds,
        peak_mb=peak,
    )
    assert peak < 4000
