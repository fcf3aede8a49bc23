# Every output is written atomically, so a killed run can simply be started again.
rerun-incomplete: true
# Snakemake's lock outlives a killed run. The workflow takes its own, which does not.
nolock: true
# A job's description holds its part of the config and a fingerprint of its code and data.
rerun-triggers: [mtime]
scheduler: greedy
