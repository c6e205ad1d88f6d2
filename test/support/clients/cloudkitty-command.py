"""Runs the entry point of the `cloudkitty` command once for each line of JSON arguments.

Python takes seconds to import the client, so one process serves a whole test.
"""

import contextlib
import io
import json
import logging
import sys

from cloudkittyclient import shell


def run(arguments: list[str]) -> dict[str, object]:
    stdout, stderr = io.StringIO(), io.StringIO()
    logging.getLogger().handlers.clear()
    with contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        try:
            code = shell.main(arguments)
        except SystemExit as stop:
            code = stop.code
    return {"code": code, "stdout": stdout.getvalue(), "stderr": stderr.getvalue()}


for line in sys.stdin:
    print(json.dumps(run(json.loads(line))), flush=True)
