import multiprocessing
import os
import time

import pytest

from generator.errors import Failure
from generator.utils.parallel import Workers


@pytest.mark.parametrize("jobs", [1, 2])
def test_batches_come_in_order_with_progress(jobs):
    seen = []
    with Workers(jobs, lambda *report: seen.append(report)) as workers:
        assert list(workers.batches("Adding", sum, range(10), 4)) == [3, 12, 30]
        assert list(workers.batches("Nothing", sum, [], 4)) == []
    assert seen[:4] == [("Adding", done, 10) for done in (0, 3, 6, 10)]


def die(batch):
    if multiprocessing.parent_process():
        os._exit(1)
    time.sleep(0.1)  # leaves a batch to the worker


def test_a_dead_worker_is_an_error_not_a_hang():
    with Workers(2) as workers, pytest.raises(Failure, match="a worker process died"):
        list(workers.batches("Dying", die, range(4), 1))


def refuse(batch):
    raise ValueError(f"batch {batch[0]}")


def test_the_first_error_in_order_is_the_one_raised():
    with Workers(2) as workers, pytest.raises(ValueError, match="batch 0"):
        list(workers.batches("Refusing", refuse, range(6), 1))


def process_id(batch):
    time.sleep(0.1)
    return os.getpid()


def test_this_process_is_one_of_the_jobs():
    with Workers(2) as workers:
        workers.preload(4, "json")
        ids = set(workers.batches("Asking", process_id, range(4), 1))
    assert len(ids) == 2
    assert os.getpid() in ids
