rule fetch_vintage:
    """Download a vintage, or read it from a file. Local, as nodes may have no network."""
    input:
        job_inputs("fetch_vintage"),
    output:
        RESULTS + "/fetched.json",
    log:
        LOGS + "/fetch_vintage.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    shell:
        JOB
