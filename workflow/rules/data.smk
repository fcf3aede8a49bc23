# Download a vintage, or read it from a file. Local, as nodes may have no network.
use rule job as fetch_vintage with:
    input:
        job=description("fetch_vintage"),
    output:
        f"{plan.results}/fetched.json",
    log:
        f"{LOGS}/fetch_vintage.log",
    localrule: True
    resources:
        runtime=120,
