rule verify:
    input:
        **STUDY,
        redraws=RESULT.format(experiment="redraws"),
    output:
        shown("results/verification.csv", "verification", "Verification"),
    log:
        "results/logs/verify.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        code=fingerprint("verify", "tables"),
    script:
        "../scripts/verify.py"


rule independent_check:
    """Score the partitions of Tables 2 and 3 again, with a script that shares no code with bccm."""
    input:
        graphs=expand(GRAPH, dataset=PAPER_GRAPHS),
        fits=STUDY["fits"],
    output:
        shown(
            "results/tables/independent_check.csv", "independent_check", "Verification"
        ),
    log:
        "results/logs/independent_check.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        partitions=[*PAPER_ALGORITHMS, "planted"],
        code=fingerprint("independent_check", "fits"),
    script:
        "../scripts/independent_check.py"


rule report:
    input:
        rules.verify.output,
        rules.independent_check.output,
        [targets(experiment) for experiment in EXPERIMENTS],
        expand(rules.own_outputs.output, dataset=USER_DATASETS),
        expand(rules.dataset_report.output, dataset=USER_DATASETS),
        expand(rules.regression.output, dataset=WITH_COVARIATES),
        **STUDY,
        tables=expand(TABLES, experiment=TABULATED),
        figures=expand("figures/{figure}.png", figure=DRAWN_BY),
        user_datasets=expand(FIT, dataset=USER_DATASETS),
        account=ROOT / "docs/reproduction.md",
        redraws=RESULT.format(experiment="redraws"),
    output:
        REPORT,
    log:
        "results/logs/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        settings=lambda wildcards: yaml.safe_dump(
            config, sort_keys=False, allow_unicode=True
        ),
        commit=running.describe_commit(ROOT),
        code=fingerprint("report", "report"),
    script:
        "../scripts/report.py"
