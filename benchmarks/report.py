"""Times the HTML report in Chromium: writing it, opening it, and what a reviewer then does.

python -m benchmarks.report FILING.pdf [--times 10] [--runs 3]
"""

import argparse
import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

import tieout
from benchmarks.speed import repeated
from tieout.reports import FORMATS
from tieout.reports.run import Run

ENTER = "Object.assign(document.querySelector('{}'), {{value: '{}'}}).dispatchEvent(new Event('{}'))"
CLICK = "[...document.querySelectorAll('{}')].at(-1)?.click()"


def actions(pages):
    return {
        "list the findings": CLICK.format('nav span a[href="#findings"]'),
        "choose the last finding": CLICK.format(".finding > a"),
        "decide it": CLICK.format('.finding [value="ask"]'),
        "jump to a page": ENTER.format("#page", pages * 2 // 3, "change"),
        "turn the page": CLICK.format("#next"),
        "search for a word": ENTER.format("#search", "loss", "input"),
        "search for a digit": ENTER.format("#search", "1", "input"),
        "list the exhibits": CLICK.format('nav a[href="#exhibits"]'),
        "list what was not checked": CLICK.format('nav a[href="#not-checked"]'),
        "show the letter": CLICK.format('nav a[href="#letter"]'),
    }


def timed(page, action):
    """Seconds until the action is done, the page's picture is decoded and the next frame is drawn."""
    script = f"""async () => {{
        const started = performance.now();
        {action};
        await Promise.all([...document.querySelectorAll("#stage img")].map((image) => image.decode()));
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        return performance.now() - started;
    }}"""
    return page.evaluate(script) / 1000


def visit(browser, report, pages):
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    faults = []
    page.on("pageerror", faults.append)
    started = time.perf_counter()
    page.goto(report.as_uri(), timeout=0)
    timed(page, "")
    seconds = {"open": time.perf_counter() - started}
    seconds |= {name: timed(page, action) for name, action in actions(pages).items()}
    renderers = [one for one in psutil.Process().children(recursive=True) if "--type=renderer" in str(one.cmdline())]
    memory = max(one.memory_info().rss for one in renderers) / 2**20
    page.close()
    if faults:
        raise SystemExit(f"the report raised an error: {faults[0]}")
    return seconds, memory


def measure(name, filing, folder, runs):
    run, report = Run(), folder / "report.html"
    run.add(audit := tieout.audit(filing))
    pages = len(audit.documents[0].pages)
    started = time.process_time()
    with report.open("wb") as stream:
        stream.writelines(FORMATS["html"].render(run))
    print(f"\n{name}: {pages:,} pages, {len(audit.statuses):,} figures, {len(audit.results):,} findings")
    print(
        f"  {'write (CPU)':26} {time.process_time() - started:6.2f} s  {report.stat().st_size / 2**20:.1f} MB on disk"
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        visits = [visit(browser, report, pages) for _ in range(runs)]
    for step in visits[0][0]:
        print(f"  {step:26} {statistics.median(seconds[step] for seconds, _ in visits):6.2f} s")
    print(f"  {'memory of the tab':26} {max(memory for _, memory in visits):6.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("filing", type=Path)
    parser.add_argument("--times", type=int, default=1, help="repeat the PDF so many times over")
    parser.add_argument("--runs", type=int, default=3, help="the median of so many is reported")
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as name:
        filing = repeated(options.filing, options.times, Path(name, "filing.pdf"))
        measure(f"{options.filing.name} x {options.times}", filing, Path(name), options.runs)


if __name__ == "__main__":
    main()
