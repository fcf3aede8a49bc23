"""Runs one job: python -m outsample.pipeline DESCRIPTION LOG."""

import sys

from outsample.pipeline.process import run_job

if __name__ == "__main__":
    sys.exit(run_job(*sys.argv[1:]))
