rule verify:
    input:
        **STUDY,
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
        rules.tables.output,
        rules.illustrations.output,
        rules.three_blocks_figure.output,
        rules.airports_figure.output,
        rules.study_figures.output,
        expand(rules.own_outputs.output, dataset=OWN),
        **STUDY,
        consistency=rules.consistency.output.rows,
        recovery=rules.recovery.output.rows,
        own=expand(FIT, dataset=OWN),
        account=ROOT / "docs/reproduction.md",
        captions=sorted(ROOT.glob("workflow/captions/*.rst")),
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        settings=config,
        commit=running.describe_commit(ROOT),
        code=code("report"),
    script:
        "../scripts/report.py"
