from outsample.pipeline.launching import start_launcher
from outsample.startup import collect_rarely

# Before the slow imports below.
start_launcher(workflow)
collect_rarely()

from outsample.pipeline.rules import check_config_files

check_config_files("config.yaml", *workflow.overwrite_configfiles)


configfile: "config.yaml"


include: "common.smk"
include: "data.smk"
include: "forecasts.smk"
include: "tests.smk"
include: "simulations.smk"
include: "report.smk"
include: "archive.smk"
