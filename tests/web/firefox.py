"""A stock Firefox, which Playwright cannot drive, through Marionette: JSON over a local socket."""

import json
import os
import socket
import subprocess
from contextlib import contextmanager

from tests.waiting import until

_PREFERENCES = {
    "marionette.port": 0,  # any that is free
    "media.autoplay.default": 0,
    "media.cubeb.force_mock_context": True,  # Web Audio does not run without a sound card.
    # Marionette turns off most background requests, and no name is looked up for the rest.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.region.network.url": "",
    "browser.safebrowsing.update.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
}


class Firefox:
    """One tab. Its methods are those of Playwright's page."""

    def __init__(self, stream):
        self._stream = stream
        self._receive()  # the greeting
        self._ask("WebDriver:NewSession")
        self._ask("WebDriver:SetTimeouts", implicit=60_000, script=120_000)
        self._ask("WebDriver:SetWindowRect", width=1400, height=900)

    def goto(self, url):
        self._ask("WebDriver:Navigate", url=url)

    def click(self, selector):
        found = self._ask("WebDriver:FindElement", using="css selector", value=selector)
        self._ask("WebDriver:ElementClick", id=next(iter(found["value"].values())))

    def evaluate(self, function, argument=None):
        script = f"return ({function})(arguments[0])"
        return self._ask("WebDriver:ExecuteScript", script=script, args=[argument])["value"]

    def _ask(self, command, **parameters):
        message = json.dumps([0, 0, command, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._receive()
        assert not error, error
        return result

    def _receive(self):
        length = b""
        while (byte := self._stream.read(1)).isdigit():
            length += byte
        assert byte == b":", "Firefox has closed the connection"
        return json.loads(self._stream.read(int(length)))


@contextmanager
def running_firefox(program, profile):
    """Headless, with its profile and its home in an empty folder."""
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in _PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    process = subprocess.Popen(
        [program, "--headless", "--marionette", "--no-remote", "--profile", profile],
        env=os.environ | {"HOME": str(profile), "MOZ_CRASHREPORTER_DISABLE": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )

    def port():
        assert process.poll() is None, "Firefox did not start"
        note = profile / "MarionetteActivePort"
        return note.exists() and note.read_text()

    try:
        address = ("127.0.0.1", int(until(port)))
        with socket.create_connection(address, 180) as link, link.makefile("rwb") as stream:
            yield Firefox(stream)
    finally:
        process.terminate()
        process.wait(60)
