from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

import psutil
import pytest

from kalmark.site.workers import Busy, Job, Overran, Pool, Request
from tests.support.serving import toy_app


def ask(pool, body=b""):
    return pool.answer(Request({"PATH_INFO": "/"}, body))


def process(reply):
    return int(dict(reply.headers)["Process"])


@pytest.mark.parametrize(("order", "logged"), [(b"hang", "1.5 seconds"), (b"die", "was lost")])
def test_a_worker_that_overruns_or_dies_is_replaced(order, logged, caplog):
    with closing(Pool(Job(toy_app, seconds=1.5), 1, 0)) as pool:
        first = process(ask(pool))
        with pytest.raises(Overran):
            ask(pool, order)
        assert not psutil.pid_exists(first)
        assert logged in caplog.text
        second = process(ask(pool))
    assert not psutil.pid_exists(second)


def test_those_who_wait_each_get_their_own_reply():
    bodies = [str(n).encode() * 50_000 for n in range(20)]
    with closing(Pool(Job(toy_app, seconds=60), 2, 20)) as pool, ThreadPoolExecutor(20) as threads:
        assert list(threads.map(lambda body: ask(pool, body).body, bodies)) == bodies


def test_a_full_queue_refuses_at_once():
    with ThreadPoolExecutor(3) as threads, closing(Pool(Job(toy_app, seconds=60), 1, 1)) as pool:
        asked = [threads.submit(ask, pool, b"hang") for _ in range(3)]
        assert isinstance(next(as_completed(asked, timeout=30)).exception(), Busy)
        assert sum(x.done() for x in asked) == 1


def test_an_address_keeps_its_worker_until_that_is_stuck():
    with ThreadPoolExecutor(1) as threads, closing(Pool(Job(toy_app, seconds=60), 2, 5)) as pool:
        home = process(ask(pool))
        assert {process(ask(pool)) for _ in range(5)} == {home}
        stuck = threads.submit(ask, pool, b"hang")
        while process(ask(pool)) == home:  # until the other thread has had its turn
            assert not stuck.done()
        assert not stuck.done()
