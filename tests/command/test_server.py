"""The server that the command starts keeps the user's Tornado settings, and adds one."""

import json
import os
import subprocess
import sys

import pytest

from cohortnb.command import cli, server

SIZE = "websocket_max_message_size"
HEADERS = {"headers": {"X-Course": "statistics"}}
# Runs the command's module, but prints the web application's settings where it would serve.
REPORT = f"""
import json, runpy, sys
from jupyter_server.serverapp import ServerApp
ServerApp.start = lambda app: print(
    json.dumps({{name: app.web_app.settings.get(name) for name in ("headers", "{SIZE}")}})
)
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


@pytest.mark.parametrize(
    ("in_file", "options", "size"),
    [
        (HEADERS, [], server.MAX_MESSAGE),
        ({}, [f"--ServerApp.tornado_settings={HEADERS}"], server.MAX_MESSAGE),
        (HEADERS | {SIZE: 1000}, [], 1000),
    ],
)
def test_the_users_settings_are_kept(in_file, options, size, tmp_path):
    settings = json.dumps({"ServerApp": {"tornado_settings": in_file}})
    (tmp_path / "jupyter_server_config.json").write_text(settings, "utf-8")
    places = {f"JUPYTER_{name}_DIR": str(tmp_path) for name in ("CONFIG", "DATA", "RUNTIME")}
    _, _, *arguments = cli.lab_command(tmp_path, ["--no-browser", "--port=0", *options])
    printed = subprocess.check_output(
        [sys.executable, "-c", REPORT, *arguments], env=os.environ | places
    )
    assert json.loads(printed) == HEADERS | {SIZE: size}
