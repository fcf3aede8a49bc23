# Every output is written atomically, so a killed run can simply be started again.
rerun-incomplete: true
nolock: true
# A job's slice holds its part of the config and a fingerprint of its code and data.
rerun-triggers: [mtime]
scheduler: greedy
