"""Times `tieout audit` beside pdfplumber's extract_words, as whole processes in one run.

python -m benchmarks.speed FILING.pdf [--times 10] [--runs 3]
"""

import argparse
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DecodedStreamObject, NameObject

PDFPLUMBER = """
import sys, pdfplumber
with pdfplumber.open(sys.argv[1]) as pdf:
    for page in pdf.pages:
        page.extract_words()
        page.close()
"""
IMPORTS = "import pandas, pandera.pandas"
TIEOUT = [sys.executable, "-m", "tieout"]


def repeated(source, times, target):
    """The filing so many times over, with no two pages sharing their content stream."""
    writer = PdfWriter()
    for _ in range(times):
        writer.append(PdfReader(io.BytesIO(source.read_bytes())))
    for number, page in enumerate(writer.pages):
        content = DecodedStreamObject()
        content.set_data(b"%% page %d\n" % number + page.get_contents().get_data())
        page[NameObject("/Contents")] = writer._add_object(content.flate_encode())
    writer.write(target)
    return target


def measure(command):
    """Seconds, the peak of the memory of the process and its workers together in MB, and the last line printed."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while True:
            try:
                process.wait(0.1)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, sum(map(_memory, [process, *process.children(recursive=True)])))
        seconds = time.perf_counter() - started
        output.seek(0)
        return seconds, peak / 2**20, output.read().strip().split("\n")[-1]


def _memory(process):
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def compare(name, path, runs):
    commands = {"tieout": [*TIEOUT, "audit", path]}
    if path.suffix == ".pdf":
        commands |= {"tieout --jobs 1": [*TIEOUT, "audit", path, "--jobs", "1"]}
        commands |= {"pdfplumber": [sys.executable, "-c", PDFPLUMBER, path]}
    commands |= {"imports": [sys.executable, "-c", IMPORTS], "tieout --help": [*TIEOUT, "--help"]}
    rounds = [{label: measure(command) for label, command in commands.items()} for _ in range(runs)]
    seconds = {label: statistics.median(one[label][0] for one in rounds) for label in commands}
    print(f"\n{name}: {rounds[0]['tieout'][2]}")
    for label in commands:
        ratios = ", ".join(
            f"{seconds[label] / seconds[b]:.2f} of {b}" for b in ("pdfplumber", "imports") if b in seconds
        )
        print(f"  {label:16} {seconds[label]:6.2f} s  {max(one[label][1] for one in rounds):5.0f} MB  {ratios}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("filings", nargs="+", type=Path)
    parser.add_argument("--times", type=int, nargs="*", default=[], help="also time each PDF so many times over")
    parser.add_argument("--runs", type=int, default=3, help="the median of so many is reported")
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    for filing in options.filings:
        compare(filing.name, filing, options.runs)
        for times in options.times:
            with tempfile.TemporaryDirectory() as folder:
                compare(f"{filing.name} x {times}", repeated(filing, times, Path(folder, "long.pdf")), options.runs)


if __name__ == "__main__":
    main()
