rule compile_tests:
    """Compile the tests' kernels once."""
    input:
        job_inputs("compile_tests"),
    output:
        "results/kernels/tests.json",
    log:
        "logs/compile_tests.log",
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


rule run_tests:
    """Run the battery on one target, in every sample, window and horizon."""
    input:
        job_inputs("run_tests"),
    output:
        tests=f"{RESULTS}/{{study}}/parts/{{part}}.tests.csv",
        measures=f"{RESULTS}/{{study}}/parts/{{part}}.measures.csv",
        record=f"{RESULTS}/{{study}}/parts/{{part}}.tests.json",
    log:
        f"{LOGS}/{{study}}/run_tests.{{part}}.log",
    priority: 5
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


rule fit_in_sample:
    """Compute descriptive statistics and in-sample confidence sets."""
    input:
        job_inputs("fit_in_sample"),
    output:
        tests=f"{RESULTS}/{{study}}/in_sample/all.tests.csv",
        measures=f"{RESULTS}/{{study}}/in_sample/all.measures.csv",
        record=f"{RESULTS}/{{study}}/in_sample/all.tests.json",
    log:
        f"{LOGS}/{{study}}/fit_in_sample.log",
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


rule gather_results:
    """Join a study's test results, and record how it was run."""
    input:
        job_inputs("gather_results"),
    output:
        tests=f"{RESULTS}/{{study}}/tests.csv",
        measures=f"{RESULTS}/{{study}}/measures.csv",
        record=f"{RESULTS}/{{study}}/run.json",
    log:
        f"{LOGS}/{{study}}/gather_results.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        python=PYTHON,
    shell:
        JOB
