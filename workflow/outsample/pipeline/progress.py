"""Progress lines for jobs that turn out to be long."""

import logging
import time


class Progress:
    """Logs at most one line every `interval` seconds, so short jobs stay silent."""

    def __init__(self, subject: str, interval: float = 10.0) -> None:
        self.subject, self._interval, self._last = subject, interval, time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() - self._last >= self._interval:
            self._last = time.monotonic()
            logging.getLogger("outsample").info("%s: %d of %d", self.subject, done, total)
