"""Times `tieout audit` beside pdfplumber's extract_words, as whole processes in one run.

python -m benchmarks.speed FILING.pdf [OTHER.pdf ...] [--times 10] [--runs 3] [--one-job]
"""

import argparse
import compileall
import io
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DecodedStreamObject, NameObject

import tieout
from tieout.workers import cores

PDFPLUMBER = """
import sys, pdfplumber
with pdfplumber.open(sys.argv[1]) as pdf:
    for page in pdf.pages:
        page.extract_words()
        page.close()
"""
IMPORTS = "import pandas, pandera.pandas"
TIEOUT = [sys.executable, "-m", "tieout"]
WATCH_SECONDS = 0.1  # between looks at the memory; looking more often would take time from the workers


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


class Measured(NamedTuple):
    seconds: float
    megabytes: float  # the peak, over the process and its workers together
    last_line: str


def measure(command):
    with tempfile.TemporaryFile("w+") as output, ThreadPoolExecutor(1) as watcher:
        started, ended = time.perf_counter(), threading.Event()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        peak = watcher.submit(_peak_memory, psutil.Process(process.pid), ended)
        try:
            code = process.wait()  # without a timeout, which would poll and so notice the end late
            seconds = time.perf_counter() - started
        finally:
            ended.set()
        if code not in (0, 1):  # 1 is an audit with findings
            sys.exit(f"this failed, so its time means nothing: {command}")
        output.seek(0)
        return Measured(seconds, peak.result() / 2**20, output.read().strip().split("\n")[-1])


def _peak_memory(process, ended):
    peak = 0
    with suppress(psutil.NoSuchProcess):
        while not ended.wait(WATCH_SECONDS):
            peak = max(peak, sum(map(_memory, [process, *process.children(recursive=True)])))
    return peak


def _memory(process):
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def compare(name, commands, runs):
    """The commands take turns, so that a change in the machine's load falls on them alike."""
    rounds = [{label: measure(command) for label, command in commands.items()} for _ in range(runs)]
    seconds = {label: statistics.median(one[label].seconds for one in rounds) for label in commands}
    print(f"\n{name}: {rounds[0]['tieout'].last_line}" if "tieout" in commands else f"\n{name}")
    for label in commands:
        memory = max(one[label].megabytes for one in rounds)
        ratio = f"{seconds[label] / seconds['pdfplumber']:.2f} of pdfplumber" if "pdfplumber" in seconds else ""
        print(f"  {label:18} {seconds[label]:6.2f} s  {memory:5.0f} MB  {ratio}", flush=True)


def commands_for(path, one_job):
    commands = {"tieout": [*TIEOUT, "audit", path]}
    if one_job:
        commands["tieout --jobs 1"] = [*TIEOUT, "audit", path, "--jobs", "1"]
    if path.suffix == ".pdf":
        commands["pdfplumber"] = [sys.executable, "-c", PDFPLUMBER, path]
    return commands


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("filings", nargs="+", type=Path)
    parser.add_argument("--times", type=int, nargs="*", default=[], help="also time the first so many times over")
    parser.add_argument("--runs", type=int, default=3, help="the median of so many is reported")
    parser.add_argument("--one-job", action="store_true", help="also time tieout in one process")
    options = parser.parse_args()
    # Installing a package compiles it, as it did pdfplumber. A checkout may not have been.
    compileall.compile_dir(Path(tieout.__file__).parent, quiet=1)
    print(f"{cores()} cores, Python {sys.version.split()[0]}")
    start_up = {"pandas and pandera": [sys.executable, "-c", IMPORTS], "tieout --help": [*TIEOUT, "--help"]}
    compare("Start-up", start_up, options.runs)
    first, *others = options.filings
    compare(first.name, commands_for(first, options.one_job), options.runs)
    for times in options.times:
        with tempfile.TemporaryDirectory() as folder:
            long = repeated(first, times, Path(folder, "long.pdf"))
            compare(f"{first.name} x {times}", commands_for(long, options.one_job), options.runs)
    for filing in others:
        compare(filing.name, commands_for(filing, options.one_job), options.runs)


if __name__ == "__main__":
    main()
