# snakemake --workflow-profile profiles/slurm
# Each rule states its own threads, memory and run time. Add your site's account and partition:
#   default-resources: {slurm_account: ..., slurm_partition: ...}
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true
nolock: true
rerun-triggers: [mtime]
scheduler: greedy
# Jobs of a few seconds share an allocation.
groups:
  - make_forecasts=forecasts
  - collect_forecasts=forecasts
  - gather_results=reports
  - write_study_report=reports
  - gather_rates=rates
group-components:
  - reports=4
  - rates=5
# A group's jobs then run one after another, rather than asking for a core each.
set-resource-scopes: {mem_mb: local}
resources: {mem_mb: 2000}
