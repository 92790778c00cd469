"""Our own failures reach the instructor, and cost no student points."""

import logging
import os
import time
from functools import partial

from click.testing import CliRunner

from grader.batch import worker
from grader.batch.failures import FAILURES, ReportingWorkers, recording_failures
from kalmark.cli import main
from tests.support.marking_a_class import EXAM, IDA, PLAIN, graded, totals


def break_marking(monkeypatch):
    def broken(*_):
        raise NameError("planted")

    monkeypatch.setattr(worker.Marker, "mark", broken)


def test_a_failure_goes_to_review_and_into_a_log_with_its_traceback(tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.ERROR)
    with monkeypatch.context() as patch:
        break_marking(patch)
        result = graded(tmp_path, IDA)
    assert totals(result) == {"00362": (0, "provisional")} and len(result.doubts) == 6
    log = (tmp_path / "out" / FAILURES).read_text("utf-8")
    assert "Traceback" in log and "NameError: planted" in log
    assert FAILURES in result.alarms[0]
    assert FAILURES in (tmp_path / "out/report.html").read_text("utf-8")
    assert not graded(tmp_path, IDA).alarms and not (tmp_path / "out" / FAILURES).exists()


def test_the_summary_has_a_line_for_it(tmp_path, monkeypatch):
    break_marking(monkeypatch)
    command = ["grade", str(EXAM), str(PLAIN), "--out", str(tmp_path), "--jobs", "1"]
    done = CliRunner().invoke(main, command)
    assert done.exit_code == 0 and "Kalmark itself failed: 18 answer(s)" in done.stdout


def fail_once_two_processes_are_here(folder, batch):
    (folder / str(os.getpid())).touch()
    for _ in range(1200):
        if len(list(folder.iterdir())) == 2:
            break
        time.sleep(0.05)
    logging.getLogger("grader.marking").warning("item %s", *batch, exc_info=KeyError("planted"))
    return os.getpid()


def test_failures_in_worker_processes_are_heard_once_each(tmp_path):
    work = partial(fail_once_two_processes_are_here, tmp_path)
    with recording_failures() as log, ReportingWorkers(2) as workers:
        processes = set(workers.batches("Failing", work, range(3), 1))
    assert len(processes) == 2 and log.entries.total() == 3
    assert all("KeyError: 'planted'" in entry for entry in log.entries)
