"""Writes the figures into docs/performance.md, between its markers, and draws the chart."""

import os
import platform
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

import cv2
import matplotlib.pyplot as plt
import numpy as np

# By layout, then by who copied it.
Speeds = dict[str, dict[str, float]]

DOCS = Path(__file__).resolve().parents[2] / "docs"
LIBRARY = "bufcheck"
PEERS = ("OpenCV", "NumPy", "CPython")


def table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    heads = list(heads)
    rule = ["---"] + ["--:"] * (len(heads) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [heads, rule, *rows])


def over_best_peer(speeds: dict[str, float]) -> float:
    return speeds[LIBRARY] / max(speeds.get(peer, 0) for peer in PEERS)


def speed_table(speeds: Speeds) -> str:
    columns = (LIBRARY, "memcpy", *PEERS)
    return table(
        ("Layout", *columns, "Over the best peer"),
        (
            (
                name,
                *(f"{row[who]:.2f}" if who in row else "" for who in columns),
                f"{over_best_peer(row):.2f}×",
            )
            for name, row in speeds.items()
        ),
    )


def summary(groups: dict[str, Speeds]) -> str:
    def mean_over(speeds: Speeds, who: str) -> float:
        return geometric_mean(row[LIBRARY] / row[who] for row in speeds.values() if who in row)

    def line(title: str, speeds: Speeds) -> list[str]:
        worst = min(speeds, key=lambda name: over_best_peer(speeds[name]))
        return [
            title,
            f"{mean_over(speeds, 'memcpy'):.0%}",
            *(f"{mean_over(speeds, peer):.1f}×" for peer in PEERS),
            f"{over_best_peer(speeds[worst]):.2f}× ({worst})",
        ]

    heads = (
        "Geometric mean",
        "Of memcpy",
        *(f"Over {p}" for p in PEERS),
        "Least over the best peer",
    )
    return table(heads, (line(title, speeds) for title, speeds in groups.items()))


def sweep(seed: int, speeds: Speeds) -> str:
    def over(who: str, name: str) -> float:
        return speeds[name][LIBRARY] / speeds[name][who]

    def line(name: str, names: list[str]) -> tuple[str, str, str]:
        numpy, memcpy = (geometric_mean(over(who, n) for n in names) for who in ("NumPy", "memcpy"))
        return name, f"{numpy:.2f}×", f"{memcpy:.0%}"

    ranked = sorted(speeds, key=lambda name: over("NumPy", name))
    behind = sum(over("NumPy", name) < 0.9 for name in ranked)
    rows = [line("**Geometric mean**", ranked), *(line(name, [name]) for name in ranked[:5])]
    return (
        f"With seed {seed}, {behind} of {len(ranked)} layouts are below 0.9× NumPy. "
        "The five worst follow the mean.\n\n" + table(("Layout", "Over NumPy", "Of memcpy"), rows)
    )


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    compiler = subprocess.check_output(["cc", "--version"], text=True).splitlines()[0]
    return (
        f"Measured on {model[1] if model else platform.machine()}, with {compiler},\n"
        f"CPython {platform.python_version()}, NumPy {np.__version__} and OpenCV {cv2.__version__}."
        f"\nThe load average was {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores."
    )


def draw(speeds: Speeds) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": LIBRARY, "font.size": 9})
    figure, axes = plt.subplots(figsize=(9, 8), layout="constrained")
    for who, marker in zip((LIBRARY, *PEERS), "osD^", strict=True):
        shares = [row.get(who, np.nan) / row["memcpy"] for row in speeds.values()]
        axes.plot(shares, list(speeds), marker, label=who, markersize=8 if who == LIBRARY else 5)
    axes.axvline(1, color="gray", linewidth=1)
    axes.set(xscale="log", xlabel="Speed as a share of memcpy's")
    axes.xaxis.set_major_formatter("{x:.0%}")
    axes.invert_yaxis()
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside upper right", ncols=4, frameon=False)
    figure.savefig(DOCS / "performance.svg", metadata={"Date": None, "Creator": None})


def write(
    *,
    random: str,
    tensors: Speeds,
    common: Speeds,
    others: Speeds,
    calls: Speeds,
    scaling: dict[str, list[dict[str, float]]],
) -> None:
    parts = {
        "sweep": random,
        "tensors": speed_table(tensors),
        "summary": summary({"Common layouts": common, "Other layouts": others}),
        "machine": machine(),
        "common": speed_table(common),
        "others": speed_table(others),
        "calls": table(
            ("Call", LIBRARY, "CPython"),
            ((name, f"{row[LIBRARY]:.1f}", f"{row['CPython']:.1f}") for name, row in calls.items()),
        ),
        "scaling": table(
            ("Layout", "36 MB", "360 MB", "Cost per byte", "The same for memcpy"),
            (
                (
                    name,
                    f"{small[LIBRARY]:.2f}",
                    f"{large[LIBRARY]:.2f}",
                    *(f"{small[who] / large[who]:.2f}×" for who in (LIBRARY, "memcpy")),
                )
                for name, (small, large) in scaling.items()
            ),
        ),
    }
    page = DOCS / "performance.md"
    text = page.read_text(encoding="utf-8")
    for name, part in parts.items():
        before, opening, rest = text.partition(f"<!-- {name} -->\n")
        _, closing, after = rest.partition("<!-- end -->")
        if not closing:
            raise SystemExit(f"{page} has lost its markers for {name}")
        text = f"{before}{opening}{part}\n{closing}{after}"
    page.write_text(text, encoding="utf-8")
    draw(common)
    print(random, parts["summary"], sep="\n\n")
