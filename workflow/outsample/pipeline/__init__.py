"""The plan that Snakemake reads, and the jobs that it runs."""
