rule fetch_vintage:
    """Download a vintage, or read it from a file. Local, as nodes may have no network."""
    input:
        job_inputs("fetch_vintage"),
    output:
        f"{RESULTS}/fetched.json",
    log:
        f"{LOGS}/fetch_vintage.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        python=PYTHON,
    shell:
        JOB
