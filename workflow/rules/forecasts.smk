rule compile_arma:
    """Compile the ARMA likelihood once."""
    input:
        job_inputs("compile_arma"),
    output:
        "results/kernels/arma.json",
    log:
        "logs/compile_arma.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        python=PYTHON,
    shell:
        JOB


rule compile_regressions:
    """Compile the least-squares kernels once."""
    input:
        job_inputs("compile_regressions"),
    output:
        "results/kernels/regressions.json",
    log:
        "logs/compile_regressions.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        python=PYTHON,
    shell:
        JOB


rule make_forecasts:
    """Estimate one family of models at every origin."""
    input:
        job_inputs("make_forecasts"),
    output:
        forecasts=f"{RESULTS}/{{study}}/parts/{{part}}.forecasts.parquet",
        record=f"{RESULTS}/{{study}}/parts/{{part}}.forecasts.json",
    log:
        f"{LOGS}/{{study}}/make_forecasts.{{part}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        python=PYTHON,
    shell:
        JOB


rule collect_forecasts:
    """Join the families, and combine their forecasts."""
    input:
        job_inputs("collect_forecasts"),
    output:
        f"{RESULTS}/{{study}}/forecasts.parquet",
    log:
        f"{LOGS}/{{study}}/collect_forecasts.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        python=PYTHON,
    shell:
        JOB
