"""A single-phase equivalent of the IEEE 37-node test feeder. cases/README.md has its origin."""

import numpy as np

BASE_MVA, BASE_KV, HERTZ = 2.5, 4.8, 60
SOURCE, LOW_VOLTAGE = 799, 775
# Per 1000 ft, by configuration: the phase impedance matrix in ohms (aa, ab, bb, ac; phase c mirrors
# phase a), as resistance and reactance, and the capacitance of each phase in nF.
CABLES = {
    721: (
        (0.055416667, 0.012746212, 0.050113636, 0.006382576),
        (0.037367424, -0.006969697, 0.035984848, -0.007897727),
        80.27484728,
    ),
    722: (
        (0.089981061, 0.030852273, 0.085, 0.023371212),
        (0.056306818, -0.006174242, 0.050719697, -0.011496212),
        64.2184109,
    ),
    723: (
        (0.245, 0.092253788, 0.246628788, 0.086837121),
        (0.127140152, 0.039981061, 0.119810606, 0.028806818),
        37.5977112,
    ),
    724: (
        (0.396818182, 0.098560606, 0.399015152, 0.093295455),
        (0.146931818, 0.051856061, 0.140113636, 0.040208333),
        30.26701029,
    ),
}
# From, to and feet.
SEGMENTS = {
    721: "799 701 1850",
    722: "701 702 960, 702 703 1320",
    723: """702 713 360, 703 730 600, 704 720 800, 708 733 320, 709 731 600, 709 708 320,
        711 741 400, 713 704 520, 720 706 600, 727 744 280, 730 709 200, 733 734 560, 734 737 640,
        737 738 400, 738 711 400""",
    724: """702 705 400, 703 727 240, 704 714 80, 705 742 320, 705 712 240, 706 725 280,
        707 724 760, 707 722 120, 708 732 320, 710 735 200, 710 736 1280, 711 740 200, 714 718 520,
        720 707 920, 734 710 520, 744 728 200, 744 729 280""",
}
# Node, kW and kvar, summed over the phases.
LOADS = """701 630 315, 712 85 40, 713 85 40, 714 38 18, 718 85 40, 720 85 40, 722 161 80,
    724 42 21, 725 42 21, 727 42 21, 728 126 63, 729 42 21, 730 85 40, 731 85 40, 732 42 21,
    733 85 40, 734 42 21, 735 85 40, 736 42 21, 737 140 70, 738 126 62, 740 85 40, 741 42 21,
    742 93 44, 744 42 21"""


def _triples(text: str) -> list[list[int]]:
    return [list(map(int, entry.split())) for entry in text.split(",")]


def tables() -> dict[str, np.ndarray]:
    ohms = BASE_KV**2 / BASE_MVA
    # The transformer: 0.09 + 1.81j % on 500 kVA.
    lines = [[709, LOW_VOLTAGE, 0.0009 * BASE_MVA / 0.5, 0.0181 * BASE_MVA / 0.5, 0]]
    for code, (*matrices, nanofarads) in CABLES.items():
        # Positive sequence: the mean self impedance less the mean mutual one.
        r, x = ((2 * aa + bb - 2 * ab - ac) / 3 / ohms for aa, ab, bb, ac in matrices)
        b = 2 * np.pi * HERTZ * nanofarads * 1e-9 * ohms
        for near, far, feet in _triples(SEGMENTS[code]):
            lines.append([near, far, *(value * feet / 1000 for value in (r, x, b))])
    loads = {node: (kw / 1000, kvar / 1000) for node, kw, kvar in _triples(LOADS)}
    bus = [
        [
            *(node, 3 if node == SOURCE else 1, *loads.get(node, (0, 0)), 0, 0, 1, 1, 0),
            0.48 if node == LOW_VOLTAGE else BASE_KV,
        ]
        for node in sorted({node for line in lines for node in line[:2]})
    ]
    return {
        "baseMVA": np.array(BASE_MVA),
        "bus": np.array(bus, float),
        "gen": np.array([[SOURCE, 0, 0, 10, -10, 1, BASE_MVA, 1, 10, 0]], float),
        "branch": np.array([[*line, 0, 0, 0, 0, 0, 1] for line in sorted(lines)]),
    }
