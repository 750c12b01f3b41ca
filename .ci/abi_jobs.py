"""The jobs of .ci/abi-cost. Given the names of two sets of counts, it compares those instead."""

import gc
import os
import re
import sys
from pathlib import Path

import lossframe as lf

BURR = lf.distribution("burr", shape1=2, shape2=1.5, scale=1000)
FEW, SOME, MANY = (BURR.rvs(n, random_state=1) for n in (200, 5000, 10**6))
# Only calls between Python and C can cost more, so most of these are made of many small ones.
JOBS = {
    "1,000 calls of `sf` at one amount": lambda: [BURR.sf(500.0) for _ in range(1000)],
    "200 layers": lambda: [BURR.layer(500.0, 100.0) for _ in range(200)],
    "fit a Burr to 200 claims": lambda: lf.fit(FEW, "burr"),
    "fit a Burr to a million claims": lambda: lf.fit(MANY, "burr"),
    "compare the plain families on 5,000 claims": lambda: lf.compare(SOME, "any", jobs=1),
    "50 bootstrap refits on 200 claims": lambda: lf.compare(FEW, "burr", bootstrap=50, jobs=1),
}


def run() -> None:
    gc.disable()
    for job in JOBS.values():
        job()  # imports and caches
        os.getppid()  # callgrind writes its count, and starts again, at each call
        job()
        os.getppid()


def count(name: str, job: int) -> int:
    text = Path(f"{name}.{2 * job + 2}").read_text()
    return int(re.findall(r"^(?:summary|totals): (\d+)", text, re.M)[0])


def compare(own: str, stable: str) -> bool:
    print("| job | instructions | with the stable ABI |\n| --- | --: | --: |")
    costs = [count(stable, i) / count(own, i) - 1 for i in range(len(JOBS))]
    for i, (name, cost) in enumerate(zip(JOBS, costs, strict=True)):
        print(f"| {name} | {count(own, i) / 1e6:,.1f} million | {cost:+.1%} |")
    return max(costs) < 0.05


if __name__ == "__main__":
    sys.exit(not compare(*sys.argv[1:]) if sys.argv[1:] else run())
