"""Running hkgis, Python and pip as programs. Nothing here needs QGIS."""

import contextlib
import json
import math
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, Protocol

# QGIS points these at its own Python, GDAL and PROJ, which would break the ones hkgis came with.
_QGIS_VARIABLES = (
    *("PYTHONHOME", "PYTHONPATH", "PYTHONSTARTUP", "PYTHONEXECUTABLE", "__PYVENV_LAUNCHER__"),
    *("GDAL_DATA", "GDAL_DRIVER_PATH", "GEOTIFF_CSV", "PROJ_DATA", "PROJ_LIB", "QT_PLUGIN_PATH"),
)
# These would send packages elsewhere than into hkgis's own environment.
_PIP_VARIABLES = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON", "PIP_USER")
_POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 5


class Failure(Exception):
    """The message says what went wrong, for the user."""


class Cancelled(Exception):
    """The user pressed Cancel, and the program has been ended."""


class Feedback(Protocol):
    """The part of QGIS's feedback object that is used here."""

    def isCanceled(self) -> bool: ...
    def setProgress(self, progress: float) -> None: ...
    def setProgressText(self, text: str) -> None: ...
    def pushInfo(self, text: str) -> None: ...
    def pushWarning(self, text: str) -> None: ...


def run_with_progress(command: Sequence[str], feedback: Feedback) -> dict[str, Any]:
    """Run a command that prints its steps as JSON, passing them on. Returns the last."""
    steps: list[dict[str, Any]] = [{}]

    def show(line: str) -> None:
        with contextlib.suppress(ValueError, LookupError, TypeError):
            step = json.loads(line)
            percent, stage = float(step["percent"]), str(step["stage"])
            feedback.setProgress(percent)
            feedback.setProgressText(stage)
            steps.append(step)

    run(command, feedback, show)
    return steps[-1]


def run(
    command: Sequence[str],
    feedback: Feedback,
    on_line: Callable[[str], object] = str,
    seconds: float = math.inf,
) -> None:
    """Run `command` for at most `seconds`. If it fails, its own message is the `Failure`'s."""
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryFile() as errors:
        process = _start(command, errors)
        lines: queue.Queue[str] = queue.Queue()
        reader = threading.Thread(target=_read, args=(process.stdout, lines), daemon=True)
        reader.start()
        try:
            while process.poll() is None:
                if feedback.isCanceled():
                    raise Cancelled
                if time.monotonic() > deadline:
                    raise Failure(f"{command[0]} did not answer in {seconds:g} s.")
                with contextlib.suppress(queue.Empty):
                    on_line(lines.get(timeout=_POLL_SECONDS))
        finally:
            _stop(process)
        reader.join(1)  # The wait is limited, since idle workers may hold the pipe open.
        while not lines.empty():
            on_line(lines.get())
        if process.returncode != 0:
            errors.seek(0)
            message = errors.read().decode("utf-8", "replace").strip()
            raise Failure(message or f"{command[0]} stopped with status {process.returncode}.")


def environment(inherited: Mapping[str, str]) -> dict[str, str]:
    dropped = _QGIS_VARIABLES + _PIP_VARIABLES
    return {
        **{name: value for name, value in inherited.items() if name not in dropped},
        "PYTHONIOENCODING": "utf-8",
        "PYTHONUNBUFFERED": "1",
        "PYTHONSAFEPATH": "1",  # Nothing is imported from the folder that QGIS was started in.
        "NO_COLOR": "1",
        "COLUMNS": "2000",  # Keeps a message on one line.
    }


def _start(command: Sequence[str], errors: IO[bytes]) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment(os.environ),
            start_new_session=True,  # So that cancelling reaches its workers too.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Failure(f"{command[0]} could not be started: {error.strerror}.") from None


def _read(stream: IO[bytes], lines: "queue.Queue[str]") -> None:
    with stream:
        for line in stream:
            lines.put(line.decode("utf-8", "replace").strip())


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End the process, if it still runs, and those that it started."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        kill = ["taskkill", "/PID", str(process.pid), "/T", "/F"]
        subprocess.run(kill, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
    else:
        os.killpg(process.pid, signal.SIGTERM)
        try:
            process.wait(_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
