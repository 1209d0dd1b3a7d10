"""The console under waitress on loopback, asked as a proxy would ask it."""

import contextlib
import http.client
import re
import socket
import subprocess
import sys
from urllib.parse import urlencode

import pytest

from faultwise_web import Accounts
from faultwise_web._access.hosts import client_address

PASSWORD = "correct horse"


@pytest.fixture
def serve(plant, data):
    """Starts a console, and gives a function that signs in to it for a client and returns the status."""
    Accounts(data).add("ann", "viewer", PASSWORD)

    def serve(host, *options):
        command = [sys.executable, "-m", "faultwise", "serve", plant, "--data", data, "--host", host, "--port", "0"]
        console = stack.enter_context(subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True))
        stack.callback(console.kill)
        port = int(re.search(r":(\d+)/", console.stdout.readline())[1])
        return lambda client, password: sign_in(host, port, client, password)

    with contextlib.ExitStack() as stack:
        yield serve


def sign_in(host, port, client, password):
    with contextlib.closing(http.client.HTTPConnection(host, port, timeout=60)) as connection:
        connection.request("GET", "/sign-in")
        form = connection.getresponse()
        token = re.search(r'name="csrf_token" value="([^"]+)"', form.read().decode())[1]
        headers = {
            "Cookie": form.headers["Set-Cookie"].partition(";")[0],
            "Content-Type": "application/x-www-form-urlencoded",
            "X-Forwarded-For": client,
        }
        connection.request(
            "POST", "/sign-in", urlencode({"csrf_token": token, "user": "ann", "password": password}), headers
        )
        return connection.getresponse().status


@pytest.mark.parametrize("host", ["127.0.0.1", pytest.param("::1", marks=pytest.mark.sweep)])
def test_a_lock_out_is_of_one_client_however_its_address_is_written(serve, host):
    if host == "::1":
        try:
            socket.create_server((host, 0), family=socket.AF_INET6).close()
        except OSError:
            pytest.skip("this machine has no IPv6 loopback")
    sign_in = serve(host, "--behind-tls")
    assert [sign_in("::ffff:192.0.2.7", "mistyped") for _ in range(6)] == [401] * 5 + [429]
    assert sign_in("::ffff:192.0.2.8", PASSWORD) == 303
    assert sign_in("192.0.2.7", PASSWORD) == 429
    assert sign_in("192.0.2.8, ::ffff:192.0.2.7", PASSWORD) == 429


@pytest.mark.sweep
def test_with_no_proxy_a_forwarded_address_is_not_believed(serve):
    sign_in = serve("127.0.0.1")
    assert [sign_in(f"192.0.2.{number}", "mistyped") for number in range(6)] == [401] * 5 + [429]


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("192.0.2.7:51000", "192.0.2.7"),
        ("::FFFF:c000:207", "192.0.2.7"),
        ('"[::ffff:192.0.2.7]:51000"', "192.0.2.7"),
        ("64:ff9b::192.0.2.7", "64:ff9b::c000:207"),
        ("[2001:DB8:0::1]", "2001:db8::1"),
        ("2001:db8::1:80", "2001:db8::1:80"),
        ("unknown", None),
        ("", None),
    ],
)
def test_the_forms_of_a_forwarded_address(forwarded, address):
    assert client_address(forwarded) == address
