"""Jobs for worker processes, which must be able to import them."""

import os
import signal
import time


def act(job):
    """Squares a number, or does what a (word, argument) pair says."""
    match job:
        case ("fail", message):
            raise ValueError(message)
        case ("sleep", seconds):
            time.sleep(seconds)
        case ("die", _):
            os.kill(os.getpid(), signal.SIGKILL)
        case ("die once", marker):
            if not marker.exists():
                marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return "survived"
        case _:
            return job * job
