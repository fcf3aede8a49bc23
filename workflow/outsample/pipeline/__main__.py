"""Runs one job: python -m outsample.pipeline SLICE LOG."""

import logging
import os
import sys
import time
from importlib import import_module
from pathlib import Path

from outsample.errors import InputError
from outsample.storage import read_json


def main(slice_path: str, log_path: str) -> int:
    # One thread gives the same digits on any machine size; Snakemake does the parallel work.
    for library in ("OMP", "OPENBLAS", "MKL", "VECLIB_MAXIMUM", "NUMBA"):
        os.environ[f"{library}_THREADS" if "_" in library else f"{library}_NUM_THREADS"] = "1"
    console = logging.StreamHandler()
    console.setLevel(logging.INFO)
    logger = logging.getLogger("outsample")
    logger.setLevel(logging.DEBUG)
    logger.handlers = [console, logging.FileHandler(log_path, "w", encoding="utf-8")]
    started, where = time.perf_counter(), slice_path
    try:
        job = read_json(Path(slice_path))
        where = job["where"]
        import_module(f"outsample.pipeline.{job['job']}").run(job)
    except InputError as error:
        logger.error("Error in %s: %s", where, error)
        return 2
    except Exception:
        logger.exception("Unexpected error in %s", where)
        return 1
    logger.debug("Finished in %.1f s", time.perf_counter() - started)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
