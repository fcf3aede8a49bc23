from outsample.pipeline.launching import start_launcher

start_launcher(workflow)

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
