"""Times the comparison of two audits at one size and at ten times that, beside the audits themselves.

python -m benchmarks.compare [--pages 50] [--times 10]
"""

import argparse
import copy
import os
import random
import sys
import time

import tieout
from examples.generator.as_text import as_text
from examples.generator.content import Filing, Paragraph, Style, Title, plant_slip
from examples.generator.indication import indication_exhibit
from tieout.extract.files import File
from tieout.pipeline import audit_files
from tieout.review.options import Options
from tieout.workers import uncollected

RUNS = 3


def filing(seeds):
    """Two pages for each seed. All are laid out and titled alike, which is the hard case for matching."""
    return Filing([page for seed in seeds for page in indication_exhibit(Style.of(seed, wording=0)).pages])


def amended(old):
    """In every ten pages, one digit changed and one page inserted. Gives the changed figures too."""
    rng, pages, slips = random.Random(0), [], []
    for start in range(0, len(old.pages), 10):
        part = Filing(copy.deepcopy(old.pages[start : start + 10]))
        slips.append(plant_slip(part, rng))
        pages += [[Title("Response to Objection"), Paragraph("The exhibit is revised.")], *part.pages]
    return Filing(pages), slips


def cases(pages):
    count = pages // 2
    distinct, identical = filing(range(count)), filing([0] * count)
    yield "amended", distinct, *amended(distinct)
    yield "every page repeated", identical, *amended(identical)
    yield "every figure changed", distinct, filing(range(count, 2 * count)), None


def timed(work, *arguments):
    started = time.process_time()
    with uncollected():
        result = work(*arguments)
    return time.process_time() - started, result


def audited(one):
    return audit_files("filing", [File("filing.txt", as_text(one).encode())], Options())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pages", type=int, default=50)
    parser.add_argument("--times", type=int, default=10)
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}; CPU seconds, the least of {RUNS} comparisons")
    audited(filing([0]))  # so that no import is timed
    for pages in (options.pages, options.pages * options.times):
        for name, old, new, slips in cases(pages):
            auditing, (before, after) = timed(lambda *both: [audited(one) for one in both], old, new)
            runs = [timed(tieout.compare, before, after) for _ in range(RUNS)]
            seconds, comparison = min(runs, key=lambda run: run[0])
            changed = [change.new.text for change in comparison.changes if change.old and change.new]
            known = "" if slips is None else f", {'exactly' if changed == slips else 'NOT'} the {len(slips)} planted"
            print(
                f"{name:21} {pages:5} pages {len(before.statuses):7,} figures  audits {auditing:6.2f}"
                f"  comparison {seconds:5.2f}  {len(changed):,} changed{known}"
            )


if __name__ == "__main__":
    main()
