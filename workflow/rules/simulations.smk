rule simulate_chunk:
    """Run some replications, on a random stream of their own."""
    input:
        job_inputs("simulate_chunk"),
    output:
        f"results/{SIMULATIONS}/{{design}}/chunks/{{part}}.npz",
    log:
        f"logs/{SIMULATIONS}/{{design}}/{{part}}.log",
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


rule gather_rates:
    """Turn a design's replications into rejection rates."""
    input:
        job_inputs("gather_rates"),
    output:
        rates=f"results/{SIMULATIONS}/{{design}}/rates.csv",
        record=f"results/{SIMULATIONS}/{{design}}/run.json",
    log:
        f"logs/{SIMULATIONS}/{{design}}/gather_rates.log",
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


rule simulations:
    """Run the Monte Carlo designs, and add them to the report and the scorecard."""
    input:
        plan.rates,
        plan.report,
