rule write_study_report:
    """Write a study's page, tables and figures."""
    input:
        job_inputs("write_study_report"),
    output:
        page=report(f"{REPORTS}/{{study}}/index.html", category="{study}"),
        summary=f"{REPORTS}/{{study}}/summary.json",
        tables=report(
            directory(f"{REPORTS}/{{study}}/tables"),
            patterns=["{name}.csv"],
            category="{study}",
            subcategory="Tables",
        ),
        figures=report(
            directory(f"{REPORTS}/{{study}}/figures"),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
    log:
        f"{LOGS}/{{study}}/write_study_report.log",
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


rule write_front_page:
    """Write the front page, the scorecard, the workbook and the simulations' pages."""
    input:
        job_inputs("write_front_page"),
    output:
        page=report(plan.report, category="Overview"),
        scorecard=report(f"{REPORTS}/scorecard.csv", category="Overview"),
        workbook=report(f"{REPORTS}/tables.xlsx", category="Overview"),
    log:
        f"{LOGS}/write_front_page.log",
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
