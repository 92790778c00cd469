import os

import pytest

from generator.errors import Failure
from generator.workers import Workers


@pytest.mark.parametrize("jobs", [1, 2])
def test_batches_come_in_order_with_progress(jobs):
    seen = []
    with Workers(jobs, lambda *report: seen.append(report)) as workers:
        assert list(workers.batches("Adding", sum, range(10), 4)) == [3, 12, 30]
        assert list(workers.batches("Nothing", sum, [], 4)) == []
    assert seen[:4] == [("Adding", done, 10) for done in (0, 3, 6, 10)]


def die(batch):
    os._exit(1)


def test_a_dead_worker_is_an_error_not_a_hang():
    with Workers(2) as workers, pytest.raises(Failure, match="a worker process died"):
        list(workers.batches("Dying", die, range(4), 1))
