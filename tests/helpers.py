import io
import zipfile

from tieout.extract.files import File
from tieout.extract.reader import read
from tieout.pipeline import audit_files
from tieout.review.options import Options

# The example's slips, as examples/README.md lists them.
EXAMPLE_SLIPS = {"1.671000", "1,093,817", "23.5000", "0.1039", "5,091,343", "7.5%", "4.500"}


def _file(content, name):
    return File(name, content.encode() if isinstance(content, str) else content)


def document_of(content):
    return read(_file(content, "filing"))


def audit_of(*contents, **options):
    files = [_file(content, f"filing-{number}") for number, content in enumerate(contents, 1)]
    return audit_files("filing", files, Options(**options))


def accusations(audit):
    return [finding for finding in audit.results if finding.severity != "notice"]


def blamed(audit):
    return [finding.figure.text for finding in accusations(audit)]


def with_status(audit, status):
    return [figure.text for figure, own in audit.statuses.items() if own == status]


def cells(table):
    return [[cell.text if cell else "" for cell in row.cells] for row in table.rows]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
