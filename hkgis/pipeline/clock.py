"""Timing the stages of a run, and telling whoever watches it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hkgis.pipeline.workers import Workers

# The current step of the run, and the share of the run that is done.
Progress = Callable[[str, float], object]

_QUIET_SECONDS = 2.0  # The least time between two reports from within a stage.


class Clock:
    """`seconds` holds each stage's wall time and its CPU time, the workers' included.

    Within a stage, it reports the tasks that `workers` finish, as in "flow: 3 of 15".
    """

    def __init__(self, workers: Workers, stages: int, progress: Progress) -> None:
        self.seconds: dict[str, dict[str, float]] = {}
        self._workers, self._stages, self._progress = workers, stages, progress
        self._reported_at = self._reported_part = 0.0

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self._report(name, 0)
        wall, cpu = time.perf_counter(), self._cpu()

        def count(done: int, total: int) -> None:
            if time.perf_counter() - self._reported_at >= _QUIET_SECONDS:
                self._report(f"{name}: {done} of {total}", done / (total + 1))

        self._workers.tally.watch(count)
        yield
        self.seconds[name] = {
            "wall": round(time.perf_counter() - wall, 3),
            "cpu": round(self._cpu() - cpu, 3),
        }

    def _report(self, text: str, part_of_stage: float) -> None:
        # A stage may find more tasks as it goes, and the part that is done must not fall.
        part = (len(self.seconds) + part_of_stage) / self._stages
        self._reported_at, self._reported_part = time.perf_counter(), max(part, self._reported_part)
        self._progress(text, self._reported_part)

    def _cpu(self) -> float:
        return time.process_time() + self._workers.remote_cpu_seconds
