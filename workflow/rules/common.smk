import sys
from pathlib import Path

from snakemake.logging import logger

from outsample.config.project import read_yaml
from outsample.errors import InputError
from outsample.pipeline.plan import Plan

try:
    for path in workflow.configfiles:
        read_yaml(Path(path))  # Refuses a repeated key, which Snakemake would pass over.
    plan = Plan(config, sys.argv[1:], write=not workflow.remote_exec)
except InputError as error:
    print(f"Error in the configuration:\n{error}", file=sys.stderr)
    sys.exit(2)

RESULTS = f"results/{plan.vintage}"
REPORTS = f"reports/{plan.vintage}"
LOGS = f"logs/{plan.vintage}"
SIMULATIONS = f"simulations/{plan.effort}"
ENVIRONMENT = "../envs/outsample.yaml"
PYTHON = "python" if workflow.deployment_settings.deployment_method else sys.executable
JOB = "{params.python:q} -m outsample.pipeline {input.job:q} {log:q}"


def job_inputs(name):
    """The job's slice of the config, and the files that it reads."""
    return unpack(lambda wildcards: plan.jobs.inputs(name, *wildcards))


wildcard_constraints:
    study=r"\w+",
    design=r"\w+",
    part=r"[\w-]+",


onstart:
    # Snakemake's limit on job starts leaves a polling timer behind for every finished job, and in
    # a long run these come to use a whole core. Only a cluster needs the limit.
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


onsuccess:
    if Path(plan.report).exists():
        logger.info(f"Report: {Path(plan.report).resolve()}")
