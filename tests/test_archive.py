import csv
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import tieout
from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from examples.generator.content import Filing
from tieout import archive
from tieout.workers import WorkerError, Workers


@pytest.fixture
def paths(examples):
    return [
        str(examples / name)
        for name in ("tamarack-clean.pdf", "missing.pdf", "tamarack-slips.pdf", "tamarack-slips.txt")
    ]


def _findings(audits):
    return [[finding.key for finding in audit.results] for audit in audits]


def test_each_ends_with_a_ranking(run, paths, tmp_path):
    result = run("audit", "--each", *paths, "--report", "ranking.csv", "--report", "all.json")
    assert result.exit_code == 2
    ranked = list(csv.DictReader((tmp_path / "ranking.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["filing"], row["errors"]) for row in ranked] == [
        (paths[2], "7"),
        (paths[3], "7"),
        (paths[1], "0"),
        (paths[0], "0"),
    ]
    assert result.stdout.splitlines()[-5].endswith("missing.pdf  (incomplete)")
    assert len(json.loads((tmp_path / "all.json").read_text())["findings"]) == 14


def test_any_executor_gives_the_same_findings(paths):
    with ThreadPoolExecutor(3) as threads:
        assert _findings(tieout.audit_each(paths, executor=threads)) == _findings(tieout.audit_each(paths))


def test_only_a_few_filings_are_held_at_once(paths):
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *task):
            self.submitted += 1
            return super().submit(*task)

    with Counting(1) as executor:
        next(tieout.audit_each(paths * 50, executor=executor, ahead=2))
        assert executor.submitted == 3


def _misbehaving(name, files, options):
    if "clean" in name:
        os._exit(1)
    if "missing" in name:
        time.sleep(600)
    from tieout.pipeline import audit_files

    return audit_files(name, files, options)


def test_a_file_that_kills_or_hangs_its_worker_costs_only_itself(run, paths, monkeypatch):
    monkeypatch.setattr(archive, "audit_files", _misbehaving)
    result = run("audit", "--each", *paths, "--format", "json", "--timeout", "20", "--jobs", "2")
    report = json.loads(result.stdout)
    crashed, hung, *rest = (document["error"] for document in report["documents"])
    assert ("crashed" in crashed, "not finished after 20 seconds" in hung, rest) == (True, True, [None, None])
    assert (result.exit_code, len(report["findings"])) == (2, 14)


def test_a_worker_is_replaced_after_it_dies():
    with Workers(1) as workers:
        with pytest.raises(WorkerError):
            workers.submit(os._exit, 1).result()
        assert workers.submit(abs, -2).result() == 2


def test_pages_spread_over_processes_give_the_same_audit(run, tmp_path):
    (tmp_path / "long.pdf").write_bytes(as_pdf(Filing(tamarack.with_slips().pages[6:8] * 30)))
    alone, spread = (run("audit", "long.pdf", "--format", "json", "--jobs", jobs).stdout for jobs in (1, 2))
    assert alone == spread
    assert len(json.loads(alone)["findings"]) == 60


def test_a_dask_cluster_gives_the_same_findings(run, paths):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        remote = run("audit", "--each", *paths, "--format", "json", "--scheduler", cluster.scheduler_address)
    assert remote.stdout == run("audit", "--each", *paths, "--format", "json").stdout
    assert len(json.loads(remote.stdout)["findings"]) == 14
