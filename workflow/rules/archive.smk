# Write one replication package, which `outsample verify` can rebuild.
use rule job as archive with:
    input:
        job=description("write_archive"),
        report=plan.report,
        project=listed("write_archive", "project_files"),
    output:
        plan.archive,
    log:
        f"{LOGS}/archive.log",
    localrule: True
