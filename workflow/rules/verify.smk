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
        code=code("verify"),
    script:
        "../scripts/verify.py"


rule report:
    input:
        rules.verify.output,
        [targets(experiment) for experiment in EXPERIMENTS],
        expand(rules.own_outputs.output, dataset=USER_DATASETS),
        expand(rules.dataset_report.output, dataset=USER_DATASETS),
        expand(rules.regression.output, dataset=WITH_COVARIATES),
        **STUDY,
        tables=expand(TABLES, experiment=TABULATED),
        figures=expand("figures/{figure}.png", figure=DRAWN_BY),
        own=expand(FIT, dataset=USER_DATASETS),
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
        code=code("report"),
    script:
        "../scripts/report.py"
