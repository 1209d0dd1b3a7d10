"""Who may do what: roles, sessions, tokens, lock-outs, and requests from other sites or hosts."""

import io
import re
from datetime import timedelta

import pytest

from faultwise_web import Accounts
from faultwise_web._access import authentication

PASSWORD = "correct horse"
ROLES = [None, "viewer", "dispatcher", "engineer"]
OPEN = {"static", "healthz", "api.description", "access.sign_in"}
FOR_DISPATCHERS = {"api.report_one", "api.report_several", "api.mark", "api.step", "board.report", "diagnosis.share"}
FOR_DISPATCHERS |= {"ahead.change", "api_ahead.add_works", "api_ahead.move_work", "api_ahead.cancel_work"}


@pytest.fixture
def accounts(data):
    return Accounts(data)


def sign_in(desk, name, password=PASSWORD):
    return desk.submit("/sign-in", user=name, password=password)


def least_role(endpoint):
    if endpoint in OPEN:
        return None
    if endpoint.startswith("editor."):
        return "engineer"
    return "dispatcher" if endpoint in FOR_DISPATCHERS else "viewer"


def requests_for_every_route(app):
    """Each endpoint, method and path. Signing out comes last, and signing in again is left out."""
    values = {"name": "village", "event": "N1", "filename": "icon.svg", "kind": "html", "page": "simulation"}
    values |= {"work": "1"}
    rules = sorted(app.url_map.iter_rules(), key=lambda rule: rule.endpoint == "access.sign_out")
    assert len(rules) > 30
    for rule in rules:
        path = re.sub(r"<(?:[^>]+:)?(\w+)>", lambda match: values[match[1]], rule.rule)
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            if (rule.endpoint, method) != ("access.sign_in", "POST"):
                yield rule.endpoint, method, path


@pytest.mark.parametrize("role", ROLES)
def test_every_route_for_every_role(open_desk, village, accounts, role):
    desk = open_desk(village)
    work = {"equipment": "N1", "start": "2999-01-01 08:00", "end": "2999-01-01 09:00"}
    assert desk.post("/api/v1/models/village/works", json={"works": [work]}).status_code == 200
    accounts.add("someone", role or "engineer", PASSWORD)
    token = accounts.create_token("someone")
    if role:
        assert sign_in(desk, "someone").status_code == 303
    for endpoint, method, path in requests_for_every_route(desk.app):
        must_be_refused = ROLES.index(role) < ROLES.index(least_role(endpoint))
        ways_in = [{"X-CSRFToken": desk.token()}]
        if role and path.startswith(("/api/", "/metrics")):
            ways_in.append({"Authorization": f"Bearer {token}"})
        form = None if "/api/" in path else {"runs": "10"}
        for headers in ways_in:
            with desk.open(path, method=method, headers=headers, data=form) as response:
                is_refused = response.status_code in (401, 403) or (response.location or "").startswith("/sign-in?")
            assert (is_refused, response.status_code < 500) == (must_be_refused, True), (method, path)
            is_deleted_already = "Authorization" in headers and method == "DELETE"
            may_be_gone = endpoint.startswith(("studies.", "editor.")) or is_deleted_already
            assert response.status_code != 404 or may_be_gone, path
            assert "default-src 'none'" in response.headers["Content-Security-Policy"]


def test_tokens_and_sessions_can_be_revoked_and_no_secret_is_stored(desk, open_desk, accounts, data):
    accounts.add("scada", "dispatcher", PASSWORD)
    token = accounts.create_token("scada", "gateway")

    def report():
        return open_desk().put(
            "/api/v1/models/pumps/equipment/a", json={"state": "failed"}, headers={"Authorization": f"Bearer {token}"}
        )

    assert report().status_code == 200
    sign_in(desk, "scada")
    assert desk.get("/api/v1/models/pumps/journal").json["entries"][0]["user"] == "scada"
    stored = b"".join(path.read_bytes() for path in data.iterdir())
    assert (PASSWORD.encode() in stored, token.encode() in stored) == (False, False)
    accounts.revoke_token(accounts.tokens()[0]["id"])
    assert report().status_code == 401
    accounts.set_password("scada", "another password")
    assert desk.get("/api/v1/models").status_code == 401


def test_a_cookie_is_useless_after_signing_out(desk, accounts):
    accounts.add("ann", "viewer", PASSWORD)
    sign_in(desk, "ann")
    cookie = desk.get_cookie("faultwise").value
    desk.submit("/sign-out")
    desk.set_cookie("faultwise", cookie)
    assert desk.get("/api/v1/models").status_code == 401


def test_sign_in_attempts_are_limited_for_a_while(desk, accounts, monkeypatch):
    accounts.add("ann", "viewer", PASSWORD)
    assert [sign_in(desk, "ann", "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert sign_in(desk, "ann").status_code == 429
    monkeypatch.setattr(authentication, "_ATTEMPT_WINDOW", timedelta(0))
    assert desk.submit("/sign-in?next=//elsewhere.invalid/", user="ann", password=PASSWORD).location == "/"


def test_forged_requests_change_nothing(desk, accounts):
    form, api = {"set": "failed:a", "revision": 0}, "/api/v1/models/pumps/equipment/a"
    assert desk.post("/plants/pumps/", data=form).status_code == 400
    for headers in (
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert desk.post("/plants/pumps/", data=form | {"csrf_token": desk.token()}, headers=headers).status_code == 403
        assert desk.put(api, json={"state": "failed"}, headers=headers).status_code == 403
    for host in ("elsewhere.invalid", "localhost.elsewhere.invalid"):
        assert desk.get("/healthz", headers={"Host": host}).status_code == 400
    accounts.add("ann", "dispatcher", PASSWORD)
    sign_in(desk, "ann")
    assert desk.put(api, json={"state": "failed"}).status_code == 400
    assert desk.situation()["revision"] == 0
    assert desk.submit("/plants/pumps/", **form).status_code == 303


def test_a_console_for_others_is_closed_even_with_no_accounts_left(open_desk):
    desk = open_desk(allowed_hosts=["console.invalid"], behind_tls=True)
    assert desk.get("/api/v1/models", headers={"Host": "console.invalid"}).status_code == 401
    assert "Secure" in desk.get("/sign-in").headers["Set-Cookie"]


@pytest.mark.parametrize("option", [["--host", "0.0.0.0"], ["--allow-host", "console.invalid"], ["--behind-tls"]])
def test_it_does_not_listen_for_others_until_accounts_exist(cli, data, option, monkeypatch):
    monkeypatch.setattr("faultwise_web._server.create_server", lambda *_, **__: pytest.fail("it listened"))
    run = cli("serve", "--data", data, *option)
    assert (run.status, "until accounts exist" in run.err) == (2, True)


def test_accounts_are_managed_from_the_command_line(cli, data, monkeypatch):
    for password, status in (("short", 2), (PASSWORD, 0), (PASSWORD, 2)):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
        assert cli("user", "add", "ann", "--role", "viewer", "--data", data).status == status
    cli("user", "role", "ann", "--role", "engineer", "--data", data)
    assert cli("user", "list", "--json", "--data", data).json == {"users": [{"name": "ann", "role": "engineer"}]}
    assert cli("token", "create", "ann", "--label", "gateway", "--data", data).out.startswith("fw_")
    assert "gateway" in cli("token", "list", "--data", data).out
    cli("user", "remove", "ann", "--data", data)
    assert cli("token", "list", "--json", "--data", data).json == {"tokens": []}


@pytest.mark.parametrize(
    ("allowed", "host"),
    [
        ("Console.invalid:8443", "console.invalid:8443"),
        ("console.invalid:443", "console.invalid"),
        ("[2001:DB8:0::1]:8000", "[2001:db8::1]:8000"),
        ("2001:db8::1", "[2001:db8::1]"),
        ("bücher.invalid", "xn--bcher-kva.invalid"),
    ],
)
def test_an_allowed_host_is_known_as_browsers_send_it(open_desk, allowed, host):
    desk = open_desk(allowed_hosts=[allowed])
    assert [desk.get("/healthz", headers={"Host": name}).status_code for name in (host, "other.invalid")] == [200, 400]


@pytest.mark.parametrize("name", ["https://a.invalid", "a.invalid/", "a.invalid:http", "*.invalid", "a,b", ":80", ""])
def test_a_host_that_could_never_match_is_refused(cli, data, name):
    run = cli("serve", "--data", data, "--allow-host", name)
    assert (run.status, "is not a host name" in run.err) == (2, True)
