# The rules come from the installed package, so that an upgrade reaches this folder.
# In a clone they are in workflow/rules/. Rules of your own can go below.
from outsample.project import rules_file


include: rules_file()


rule all:
    default_target: True
    input:
        plan.report,
