import errno
import socket
import subprocess
import sys

import pytest
from click.testing import CliRunner
from werkzeug.test import Client

from kalmark.cli import main
from kalmark.site import server
from kalmark.site.app import LARGEST_PDF, create_app
from kalmark.site.workers import Busy, Overran
from tests.support.serving import bank_file, plain_course


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


def test_a_port_in_use_is_explained(taken):
    result = CliRunner().invoke(main, ["serve", "--no-browser", "--port", str(taken)])
    assert result.exit_code == 2
    assert f"port {taken} is in use on 127.0.0.1" in result.stderr and "--port" in result.stderr


def test_without_a_port_the_next_free_one_is_taken(taken, monkeypatch):
    monkeypatch.setattr(server, "DEFAULT_PORT", taken)
    with server.listen("127.0.0.1", None) as listener:
        assert listener.getsockname()[1] > taken


def test_a_faulty_bank_stops_the_start(tmp_path):
    bank = bank_file(tmp_path, '[[question]]\nfamily = "routh"\nbefore = "<< nothing >>"')
    result = CliRunner().invoke(main, ["serve", "--no-browser", "--port=0", f"--bank={bank}"])
    assert result.exit_code == 2
    assert "ours.toml" in result.stderr and "'nothing' is undefined" in result.stderr


class Refusing:
    def __init__(self, refusal):
        self.refusal = refusal

    def answer(self, request):
        raise self.refusal


def test_when_the_workers_refuse_a_page_says_so_and_the_rest_still_works():
    client = Client(
        server._Dispatcher(create_app(plain_course()), Refusing(Busy), Refusing(Overran))
    )
    assert "The server is busy" in client.get("/practice/routh/easy/1").text
    assert client.get("/set/sample/1.pdf").status_code == 504
    assert client.post("/preview").status_code == 504
    assert client.post("/preview", data=b"1" * (LARGEST_PDF + 1)).status_code == 413
    assert [client.get(path).status_code for path in ("/", "/help", "/preview")] == [200] * 3


def test_a_failure_to_listen_is_not_blamed_on_a_good_address(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EMFILE, "Too many open files")

    monkeypatch.setattr(socket, "create_server", refuse)
    with pytest.raises(OSError, match="Too many"):
        server.listen("127.0.0.1", 0)


def test_windows_gets_fewer_connections_than_select_can_watch(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert 400 < server._connection_limit(5) < 510


def with_file_limits(soft, hard):
    """Open as many sockets as the site would accept, in a process with these limits."""
    program = f"""if True:
        import resource, socket
        from kalmark.site.server import _connection_limit
        resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))
        print(len([socket.socket() for _ in range(_connection_limit(5))]))
    """
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_connections_fit_the_limit_on_open_files():
    assert int(with_file_limits(256, 1024).stdout) == 900
    assert 150 < int(with_file_limits(256, 256).stdout) < 230
    assert "ulimit -n" in with_file_limits(64, 64).stderr
