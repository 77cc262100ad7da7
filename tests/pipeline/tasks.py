"""Tasks for worker processes. Each worker imports this file, so it imports little itself."""

import os
import signal


def dies_once(marker):
    if not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return marker.name
