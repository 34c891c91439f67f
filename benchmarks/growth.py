"""Times the stages that look beyond one page, on a filing and on ten times that filing.

python -m benchmarks.growth FILING.pdf [--times 10]
"""

import argparse
import gc
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import tieout
from benchmarks.speed import repeated
from tieout.checks.judge import hearing
from tieout.pipeline import audit_documents
from tieout.review.options import Options
from tieout.workers import uncollected

RIVALS, ALL = "choosing among readings, and rivals", "all the checks"
RUNS = 3
SHOWN = 6  # the slowest rules


def timed(function, seconds, label):
    """`label` names each call from its arguments."""

    def run(*arguments):
        started = time.process_time()
        try:
            return function(*arguments)
        finally:
            seconds[label(*arguments)] += time.process_time() - started

    return run


def least(runs):
    return Counter({stage: min(run[stage] for run in runs) for stage in runs[0]})


def stages(path):
    """CPU seconds. A rule's time includes the weighing of its readings."""
    documents, seconds = tieout.read(path), Counter()
    gc.collect()  # the last run's
    with (
        patch.object(hearing, "choose", timed(hearing.choose, seconds, lambda *_: RIVALS)),
        patch.object(hearing, "try_rivals", timed(hearing.try_rivals, seconds, lambda *_: RIVALS)),
        patch.object(hearing.Hearing, "run", timed(hearing.Hearing.run, seconds, lambda _, rule, __: rule.name)),
    ):
        timed(audit_documents, seconds, lambda *_: ALL)(path.name, documents, Options())
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("filing", type=Path)
    parser.add_argument("--times", type=int, default=10)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, uncollected():
        stages(options.filing)  # so that the imports are not timed
        paths = options.filing, repeated(options.filing, options.times, Path(folder, "long.pdf"))
        short, long = map(least, zip(*([stages(path) for path in paths] for _ in range(RUNS))))
    print(f"CPU seconds, the least of {RUNS} runs")
    for stage in dict.fromkeys([ALL, RIVALS, "cited-figure", *dict(long.most_common(SHOWN))]):
        print(f"{stage:36} {short[stage]:6.3f} s {long[stage]:6.3f} s  x {long[stage] / short[stage]:.1f}")


if __name__ == "__main__":
    main()
