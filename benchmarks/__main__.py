"""python -m benchmarks [NAME ...] prints a Markdown table for each benchmark."""

import os
import sys
from importlib import import_module

NAMES = (
    "waits",
    "burr",
    "partial",
    "runs",
    "scaling",
    "reading",
    "aggregate",
    "treaty",
    "plugin",
    "report",
    "families",
    "factors",
    "development",
    "exposure",
)
STUDIES = ("backtest", "quotes", "hindsight", "blend")  # of accuracy, which run only when named


def seconds(value: float) -> str:
    return f"{value:,.3g} s" if value >= 1 else f"{1000 * value:,.3g} ms"


def ratio(value: float) -> str:
    """Under 1, as the times that we take of the peer's."""
    if value < 1:
        return f"1/{1 / value:.3g}"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # peers get one thread too
    if unknown := set(sys.argv[1:]) - {*NAMES, *STUDIES}:
        sys.exit(
            f"There is no benchmark {min(unknown)!r}. Choose from {', '.join(NAMES + STUDIES)}."
        )
    for name in sys.argv[1:] or NAMES:
        if name in STUDIES:
            print(f"\n### {name}\n")
            for line in import_module(f"benchmarks.{name}").lines():
                print(line, flush=True)
            continue
        print(f"\n### {name}\n\n| job | ours | peer | its time | speed-up | target | note |")
        print("| --- | --: | --- | --: | --: | --: | --- |")
        for row in import_module(f"benchmarks.{name}").run():
            speed_up, target = row["peer_s"] / row["ours_s"], row["target"]
            aim = "" if target is None else ratio(target) + " **missed**" * (speed_up < target)
            cells = [row["name"], seconds(row["ours_s"]), row["peer"], seconds(row["peer_s"])]
            print(f"| {' | '.join([*cells, ratio(speed_up), aim, row['note']])} |", flush=True)


if __name__ == "__main__":
    main()
