"""Runs one job: python -m outsample.pipeline DESCRIPTION LOG [CORES]."""

import sys

from outsample.pipeline.handover import hand_over

if __name__ == "__main__":
    if (status := hand_over(sys.argv[1:])) is None:
        from outsample.pipeline.process import run_job

        status = run_job(*sys.argv[1:])
    sys.exit(status)
