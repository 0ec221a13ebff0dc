"""Run the benchmarks, and print Markdown tables. Arguments keep the rows that contain them."""

import sys
from importlib.util import find_spec

import pandas as pd

from benchmarks import algebra, peers, sampling, scale
from benchmarks.measuring import measure
from comparisons import format_table


def duration(seconds: float) -> str:
    unit, size = next(
        ((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= s), ("ns", 1e-9)
    )
    return f"{seconds / size:.3g} {unit}"


def wanted(name: str) -> bool:
    chosen = not sys.argv[1:] or any(word.lower() in name.lower() for word in sys.argv[1:])
    if chosen:
        print(f"{name} …", file=sys.stderr)
    return chosen


def main() -> int:
    rows, disagreements = [], 0
    for job in (*algebra.JOBS, *sampling.JOBS, *peers.JOBS):
        if not wanted(f"{job.name}, against {job.baseline_name}"):
            continue
        if find_spec(job.needs) is None:
            print(f"  skipped: {job.needs} is not installed", file=sys.stderr)
            continue
        ours, baseline = measure(job.ours), measure(job.baseline)
        our_time, their_time = ours.seconds / job.per[0], baseline.seconds / job.per[1]
        ratio, agree = their_time / our_time, job.agree(ours, baseline)
        disagreements += not agree
        rows.append(
            {
                "Job": job.name,
                "Ours": duration(our_time),
                "Baseline": f"{job.baseline_name}: {duration(their_time)}",
                "Ratio": float(f"{ratio:.3g}"),
                "Target": job.target,
                "Result": "ANSWERS DIFFER"
                if not agree
                else "met"
                if ratio >= job.target
                else "MISSED",
                "MB, ours / baseline": f"{ours.megabytes:.0f} / {baseline.megabytes:.0f}",
            }
        )
    large = [
        {
            "Problem": name,
            "Unknowns": m.answer,
            "Time": duration(m.seconds),
            "MB": round(m.megabytes),
        }
        for name, m in (
            (name, measure(side)) for name, side in scale.CASES.items() if wanted(f"Scale: {name}")
        )
    ]
    print(
        "\n".join(format_table(pd.DataFrame(table), "markdown") for table in (rows, large) if table)
    )
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
