"""Runs rating scripts and skip expressions for Margay: `margay_runner.py TIME_LIMIT MEMORY_LIMIT [OSLO_CONFIG_FILE...]`.

Requests and answers are lines of JSON on descriptor 3, which leaves the standard streams to the
scripts. Each frame of a request gets an answer of its own, {"value": ...}, so the host knows at
which frame a process hung or died. An {"error": ...} ends the request.
"""

from __future__ import annotations

import decimal
import faulthandler
import json
import linecache
import os
import re
import resource
import signal
import sys
import traceback
from functools import lru_cache
from types import CodeType
from typing import Any, BinaryIO, Iterator

from margay_frames import BadData, FrameReader, build_data, build_points

CHANNEL = 3
ARITHMETIC = decimal.Context(prec=100)
ORPHAN_GRACE_SECONDS = 30


class UserError(Exception):
    """A fault of a script or an expression, ready to be shown."""


@lru_cache(maxsize=1024)
def compiled(label: str, source: str, mode: str) -> CodeType:
    text = source.strip() if mode == "eval" else source.lstrip("\ufeff")
    return compile(text, f"<{label}>", mode, dont_inherit=True)


def failure(label: str, source: str, error: BaseException) -> UserError:
    """The traceback from the user's own first frame on, with its lines of source."""
    linecache.cache[f"<{label}>"] = (len(source), None, source.splitlines(True), label)
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames)
    return UserError(f"{label} failed:\n{''.join(lines).rstrip()}")


def check(request: dict) -> Iterator[str | None]:
    """The syntax error in some code, if any. The code does not run."""
    try:
        compiled(request["label"], request["source"], request["mode"])
    except SyntaxError as error:
        yield f"line {error.lineno or 1}: {error.msg}"
    except (ValueError, RecursionError, MemoryError) as error:
        yield str(error) or "it is nested too deeply"
    else:
        yield None


def rate(request: dict) -> Iterator[list]:
    """For each frame, the series that its scripts invented and its usage after the last of them."""
    reader = FrameReader(request["series"])
    for purpose, begin, end, usage, scripts in request["frames"]:
        for index in scripts:
            label, source = request["code"][index]
            names = {"data": build_data(begin, end, usage, reader.series), "purpose": purpose}
            decimal.setcontext(ARITHMETIC.copy())
            try:
                exec(compiled(label, source, "exec"), names)
            except BaseException as error:  # sys.exit() too: it leaves the frame half rated.
                raise failure(label, source, error) from error
            try:
                usage = reader.read(names.get("data"), begin, end, usage)
            except BadData as error:
                raise UserError(f"{label} left bad data: {error}") from None
        yield [reader.take_invented(), usage]


def match(request: dict) -> Iterator[list]:
    """For each frame and each of its types, whether the type's expression holds for each point."""
    decimal.setcontext(ARITHMETIC.copy())
    for frame in request["frames"]:
        yield [evaluate(*request["code"][index], build_points(cells, request["series"])) for index, cells in frame]


def evaluate(label: str, source: str, points: list[dict]) -> list[bool]:
    names: dict[str, Any] = {"Decimal": decimal.Decimal, "decimal": decimal}
    results = []
    try:
        code = compiled(label, source, "eval")
        for names["datapoint"] in points:
            results.append(bool(eval(code, names)))
    except BaseException as error:
        raise failure(label, source, error) from error
    return results


OPERATIONS = {"check": check, "rate": rate, "match": match}


def limit_memory(mebibytes: int) -> None:
    # Not RLIMIT_AS: numerical libraries reserve far more address space than they use.
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)
    limit = mebibytes << 20
    if limit and (hard == resource.RLIM_INFINITY or limit < hard):
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def load_oslo_config(files: list[str]) -> None:
    try:
        import margay_oslo

        margay_oslo.load(files)
    except Exception as error:
        # A parser's message goes on to quote the line, which may hold a password.
        reason = re.sub(r"(:\d+),.*", r"\1", str(error), flags=re.DOTALL)
        sys.exit(f"oslo_config_files cannot be loaded: {reason}")


def send(channel: BinaryIO, answer: dict) -> None:
    channel.write(json.dumps(answer, separators=(",", ":")).encode() + b"\n")
    channel.flush()


def serve(line: bytes, channel: BinaryIO, time_limit: int) -> None:
    request = json.loads(line)
    try:
        # The host enforces the time limit. The alarm only ends a script that has outlived the host.
        signal.alarm(time_limit + ORPHAN_GRACE_SECONDS)
        for value in OPERATIONS[request["operation"]](request):
            signal.alarm(0)
            send(channel, {"value": value})
            signal.alarm(time_limit + ORPHAN_GRACE_SECONDS)
    except UserError as error:
        send(channel, {"error": str(error), "outOfMemory": isinstance(error.__cause__, MemoryError)})
    finally:
        signal.alarm(0)


def main() -> None:
    time_limit, memory_limit = map(int, sys.argv[1:3])
    limit_memory(memory_limit)
    if sys.argv[3:]:
        load_oslo_config(sys.argv[3:])
    # The host sends SIGUSR1 to a script that hangs: this prints where it stands, and then it dies.
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1, chain=True)
    sys.path.append(os.path.join(os.path.dirname(os.path.abspath(__file__)), "fallback"))
    os.set_inheritable(CHANNEL, False)
    with open(CHANNEL, "rb", closefd=False) as requests, open(CHANNEL, "wb", closefd=False) as answers:
        send(answers, {"value": "ready"})
        for line in requests:
            serve(line, answers, time_limit)


if __name__ == "__main__":
    main()
