# Compile the tests' kernels once.
use rule job as compile_tests with:
    input:
        job=description("compile_tests"),
        kernels="results/kernels/regressions.json",
    output:
        "results/kernels/tests.json",
    log:
        "logs/compile_tests.log",
    priority: 10


# Run the battery on one target, in every sample, window and horizon; or pool the targets.
use rule job as run_tests with:
    input:
        job=description("run_tests"),
        data=plan.fetched,
        kernels="results/kernels/tests.json",
        forecasts=f"{STUDY}/forecasts.parquet",
    output:
        tests=f"{STUDY}/parts/{{part}}.tests.csv",
        measures=f"{STUDY}/parts/{{part}}.measures.csv",
        record=f"{STUDY}/parts/{{part}}.tests.json",
    log:
        f"{LOGS}/{{study}}/run_tests.{{part}}.log",
    priority: 5
    resources:
        runtime=60,


# Compute descriptive statistics, in-sample confidence sets and the variables that figures draw.
use rule job as fit_in_sample with:
    input:
        job=description("fit_in_sample"),
        data_and_kernels=listed("fit_in_sample", "after"),
    output:
        tests=f"{STUDY}/in_sample/all.tests.csv",
        measures=f"{STUDY}/in_sample/all.measures.csv",
        record=f"{STUDY}/in_sample/all.tests.json",
    log:
        f"{LOGS}/{{study}}/fit_in_sample.log",


# Join a study's test results, and record how it was run.
use rule job as gather_results with:
    input:
        job=description("gather_results"),
        tests=listed("gather_results", "tests"),
        measures=listed("gather_results", "measures"),
        records=listed("gather_results", "records"),
    output:
        tests=f"{STUDY}/tests.csv",
        measures=f"{STUDY}/measures.csv",
        record=f"{STUDY}/run.json",
    log:
        f"{LOGS}/{{study}}/gather_results.log",
