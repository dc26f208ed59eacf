import _thread
import signal
import socket
from urllib.request import ProxyHandler, build_opener

from tests.cli.processes import running


def test_it_prints_the_pages_address_first_and_stops_cleanly():
    with running("web", "--port", "sim", "--no-browser", "--http-port", 0) as process:
        url = process.stdout.readline().strip()
        assert url.startswith("http://127.0.0.1:")
        assert b"<title>sixport</title>" in build_opener(ProxyHandler({})).open(url).read()


def test_on_a_network_it_warns_and_opens_the_address_with_its_token(cli, monkeypatch, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    opened = []

    def browse_and_press_ctrl_c(url):
        opened.append(url)
        _thread.interrupt_main()

    monkeypatch.setattr("webbrowser.open", browse_and_press_ctrl_c)
    run = cli("web", "--lan", "127.0.0.1", "--http-port", 0).succeeded()
    assert run.out.split() == opened
    assert "/?token=" in run.out
    assert "not encrypted" in run.err


def test_bad_options(cli):
    cli("web", "--port", "sim:aerial").refused("no load called 'aerial'")
    cli("web", "--cal", "absent.json").refused("absent.json")
    cli("web", "--lan", "phone").refused("not an address of this computer")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cli("web", "--http-port", taken.getsockname()[1]).refused("choose another")
