"""Work for helper processes, which cannot import a test module."""

import os
import time


class Waiting:
    """Work that leaves the cores idle, as threads do that wait for the GIL."""

    def __init__(self, elsewhere=None):
        self.home, self.elsewhere = os.getpid(), elsewhere

    def __call__(self, item):
        time.sleep(0.02)
        if os.getpid() != self.home and self.elsewhere:
            self.elsewhere()
        return item, os.getpid()


def talk():
    print("a plugin talks", flush=True)


def fail():
    raise LookupError("no table")


def die():
    os._exit(1)
