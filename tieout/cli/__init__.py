"""The command line. It imports the rest only when a command runs, so that --help answers at once."""

from __future__ import annotations

import os
import sys

import click

from tieout.cli.audit_command import audit
from tieout.cli.compare_command import compare
from tieout.cli.other_commands import explain, extract, gx, rules
from tieout.cli.shared import complain
from tieout.cli.waive_command import waive
from tieout.version import __version__

_INTERRUPTED = 130  # as shells report Ctrl-C


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> object:
        try:
            return super().invoke(context)
        except KeyboardInterrupt:
            complain("interrupted")
            context.exit(_INTERRUPTED)
        except BrokenPipeError:  # such as `| head`; the run's result is unknown, so it is not a pass
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            context.exit(2)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            if os.environ.get("TIEOUT_DEBUG"):
                raise
            if isinstance(error, OSError | ValueError):
                complain(str(error))
            else:
                complain(f"internal error ({type(error).__name__}: {error}); TIEOUT_DEBUG=1 shows where")
            context.exit(2)


@click.group(
    cls=_Commands,
    commands=[audit, compare, explain, extract, gx, rules, waive],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="tieout", message="%(prog)s %(version)s")
def main() -> None:
    """Audit insurance rate filings: recompute every derived figure and report where a filing contradicts itself."""
    # tieout multiplies no large matrices, and with NumPy's idle threads about, its workers could not be forked.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    reconfigure = getattr(sys.stdout, "reconfigure", None)
    if reconfigure:
        reconfigure(errors="replace")  # a filing may hold letters that the terminal's encoding lacks
