rule archive:
    """Write one replication package, which `outsample verify` can rebuild."""
    input:
        job_inputs("write_archive"),
    output:
        plan.archive,
    log:
        f"{LOGS}/archive.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        python=PYTHON,
    shell:
        JOB
