"""Knows tieout's own reports by their content, so that one left among a filing's files is not audited with them.

Each mark is something that only the report has, in the place where the report has it. A filing that mentions tieout,
or quotes its output, is still a filing.
"""

from __future__ import annotations

import codecs
import io
import re
import zipfile
import zlib

_TOOL = rb"tieout \d+\.\d[\w.+]*"
_OPENINGS = (
    rb'\{\s*(?:"\w+": [^,{\[]{1,40},\s*){0,3}"tieout_\w+":',  # JSON
    rb'\{\s*"\$schema": "[^"]*sarif[^"]*",.{0,200}?"name": "tieout"',
    rb'<\?xml[^>]*>\s*<testsuites name="' + _TOOL,
    rb"<!doctype html>.*" + _TOOL,
    rb"filing,errors,warnings,[\w,]*tieout_version\r?\n",
    rb"## [^\n]*\s+\*\*\d[\d,]* errors?, .*\n### Files, audited by " + _TOOL,
    rb"Questions on .*(?:Prepared|figures?,) with " + _TOOL,
    # The terminal's report begins with the conclusions, a finding, what was not checked, or a file.
    rb"(?:(?:waived )?\w+\[[\w-]+\]: |Conclusions:|Not checked:|Decisions: |[^\n]*SHA-256 ).*\n"
    + _TOOL
    + rb": [^\n]*\n[\d,]+ figures?: ",
    rb"(?:[A-Z][\w ,]+ \([\d,]+\)\n|old: ).*\n" + _TOOL + rb": [^\n]*\nfigures: ",  # a comparison
    rb"::(?:error|warning|notice) [^\n]*title=tieout ",
    rb"%PDF-.*/Title \(tieout(?::|\\072) summary",
)
_REPORT = re.compile(b"|".join(_OPENINGS), re.S)
# In a workbook or a Word document: the part to look in, and how it begins.
_PARTS = {
    "docProps/core.xml": re.compile(rb".*<dc:creator[^>]*>tieout\b", re.S),
    "xl/sharedStrings.xml": re.compile(rb"(?:<[^>]*>|\s)*" + _TOOL + rb"<"),
    "xl/worksheets/sheet1.xml": re.compile(rb"(?:<[^>]*>|\s)*" + _TOOL + rb"<"),
}
_HEAD = 4096


def is_own_report(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return _REPORT.match(content.removeprefix(codecs.BOM_UTF8)) is not None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            present = _PARTS.keys() & set(package.namelist())
            return any(_PARTS[name].match(package.open(name).read(_HEAD)) for name in present)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        return False  # the reader will say what is wrong with it
