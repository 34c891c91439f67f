"""A Great Expectations project of the ledger, which stock GX can run again without tieout."""

from __future__ import annotations

import contextlib
import json
import tempfile
from pathlib import Path

import pandas as pd

from tieout.checks.judge import expectations
from tieout.reports import FORMATS
from tieout.reports.run import Run
from tieout.reports.safety import frame_as_csv


def write_project(folder: Path, run: Run) -> None:
    """Built beside `folder` and moved into place, so that it appears whole or not at all."""
    folder = folder.resolve()
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=f".{folder.name}.") as draft:
        root = Path(draft, "project")
        _write_data(root / "gx" / "data", run)
        with contextlib.chdir(root / "gx"):  # so that the results do not name the draft folder
            _validate(root)
        _point_at(folder / "gx" / "data", root / "gx" / "great_expectations.yml")
        if folder.exists():
            folder.rmdir()
        root.rename(folder)


def _write_data(folder: Path, run: Run) -> None:
    folder.mkdir(parents=True)
    ledger = pd.concat([audit.ledger for audit in run], ignore_index=True)
    # Selections, drift and uncertain readings accuse nothing, so they must not fail a checkpoint.
    aside = ledger["outcome"].isin(["notice", "not checked"])
    for name, frame in {"ledger": ledger[~aside], "set_aside": ledger[aside]}.items():
        (folder / f"{name}.csv").write_text(frame_as_csv(frame), encoding="utf-8")
    (folder / "audit.json").write_bytes(b"".join(FORMATS["json"].render(run)))


def _validate(root: Path) -> None:
    context = expectations.quiet_context(mode="file", project_root_dir=root)
    context.variables.save()
    source = context.data_sources.add_pandas_filesystem(expectations.NAME, base_directory=Path("data"))
    asset = source.add_csv_asset(expectations.NAME)
    batches = asset.add_batch_definition_path(expectations.NAME, path="ledger.csv")
    docs = expectations.update_data_docs()
    expectations.add_checkpoint(context, batches, [docs]).run()


def _point_at(data: Path, config: Path) -> None:
    """GX resolves a relative path against the current directory, and its API refuses one that does not exist yet."""
    before, setting, after = config.read_bytes().partition(b"base_directory: data")
    if not setting:
        raise RuntimeError(f"Great Expectations did not record the data's folder in {config.name}")
    quoted = json.dumps(str(data), ensure_ascii=False)  # a JSON string is also a YAML one
    config.write_bytes(before + f"base_directory: {quoted}".encode() + after)
