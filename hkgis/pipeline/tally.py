"""Counting the tasks of a stage as they finish."""

from collections.abc import Callable


class Tally:
    """Tells its watcher, after each task, how many are done and how many are known of."""

    def __init__(self) -> None:
        self._done = self._total = 0
        self._watcher: Callable[[int, int], object] | None = None

    def watch(self, watcher: Callable[[int, int], object]) -> None:
        """Starts the count anew."""
        self._done, self._total, self._watcher = 0, 0, watcher

    def expect(self, tasks: int) -> None:
        """At least so many are still to come, in one map or in several."""
        self._total = max(self._total, self._done + tasks)

    def count(self, tasks: int = 1) -> None:
        self.expect(tasks)
        self._done += tasks
        if self._watcher and tasks:
            self._watcher(self._done, self._total)
