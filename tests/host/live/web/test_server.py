import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from coilrig.errors import CoilrigError
from coilrig.live.notes import Notes
from coilrig.live.session import Session
from coilrig.live.web.server import LivePage
from tests.host.live.bench import Bench, wait_for

NOTE = json.dumps({"name": "note", "text": "hello"})


class Site:
    def __init__(self, bench, session, url):
        self.bench, self.session, self.url = bench, session, urlsplit(url)

    def ask(self, path, body=None, **headers):
        """Always to the test's own server, whatever the headers claim."""
        connection = HTTPConnection("127.0.0.1", self.url.port, timeout=60)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def post(self, body, **headers):
        return self.ask("/action", body, **{"X_Coilrig_Token": self.url.fragment} | headers)

    @property
    def stored(self):
        return len(self.bench.file.events("campaign"))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("site"))
    bench.run(1, 5)
    session = Session(bench.recorder, Notes())
    with bench.file, LivePage(session, port=0) as page, session:
        wait_for(lambda: session.begun)
        yield Site(bench, session, page.url)


def test_the_page_is_on_loopback_and_holds_no_token(site):
    assert site.url.hostname == "127.0.0.1"
    for path in ("/", "/live.js", "/state", "/points", "/trend?span=4+h"):
        response = site.ask(path)
        assert response.status == 200
        assert site.url.fragment.encode() not in response.body
        assert "script-src 'self';" in response.headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
        assert "Access-Control-Allow-Origin" not in response.headers


def test_plotly_comes_from_its_package_and_only_once(site):
    response = site.ask("/plotly.js")
    assert b"plotly.js v" in response.body[:100]
    again = site.ask("/plotly.js", If_None_Match=response.headers["ETag"])
    assert (again.status, again.body) == (304, b"")


@pytest.mark.parametrize("path", ["/../server.py", "/run.db", "/trend?span=year", "/action"])
def test_nothing_else_is_served(site, path):
    assert site.ask(path).status == 404


def test_its_own_page_may_make_changes(site):
    before = site.stored
    for name in ("127.0.0.1", "localhost"):
        host = f"{name}:{site.url.port}"
        response = site.post(NOTE, Host=host, Origin=f"http://{host}", Sec_Fetch_Site="same-origin")
        assert json.loads(response.body) == {"done": "note: hello"}
    assert site.stored == before + 2


@pytest.mark.parametrize(
    "headers",
    [
        {"X_Coilrig_Token": ""},
        {"X_Coilrig_Token": "0" * 16},
        {"X_Coilrig_Token": "é"},
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "rebound.test", "Origin": "http://rebound.test"},
    ],
)
def test_other_pages_and_hosts_change_nothing(site, headers):
    before = site.stored
    assert site.post(NOTE, **headers).status == 403
    assert site.stored == before


@pytest.mark.parametrize("host", ["rebound.test", "localhost.rebound.test:80", "[", ""])
def test_nothing_is_read_under_another_name(site, host):
    response = site.ask("/state", Host=host)
    assert response.status == 403
    assert b"condenser" not in response.body


@pytest.mark.parametrize(
    "body",
    ["", "[", "[]", '{"name": "format"}', '{"name": "redo", "point": "1"}', b"\xff", "[" * 5000],
    ids=lambda body: repr(body[:20]),
)
def test_a_malformed_action_is_refused(site, body):
    assert site.post(body).status == 400
    assert not [note for note in site.session.notes.latest() if note.level == "warning"]


def test_a_long_body_is_refused_unread(site):
    assert site.post("", Content_Length="99999999999").status == 400


def test_a_port_in_use_is_one_clear_error(site):
    with pytest.raises(CoilrigError, match="choose another --web-port"):
        LivePage(site.session, port=site.url.port)
