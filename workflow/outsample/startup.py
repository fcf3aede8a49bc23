"""Settings for a short process whose time goes mostly on loading libraries."""

import atexit
import gc


def collect_rarely() -> None:
    """Sweeping the libraries' objects, as they load and at exit, can take a fifth of the time."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
