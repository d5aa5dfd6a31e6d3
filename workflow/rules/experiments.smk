rule compute:
    input:
        unpack(lambda wildcards: needs(wildcards.experiment)),
    output:
        RESULT,
    log:
        "results/logs/compute/{experiment}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_from(4000),
        runtime=minutes(120),
    params:
        module=lambda wildcards: module_of(wildcards.experiment),
        settings=lambda wildcards: settings_of(wildcards.experiment, config),
        code=lambda wildcards: fingerprint(
            "compute", "experiments", file_of(wildcards.experiment)
        ),
    script:
        "../scripts/compute.py"


rule figure:
    input:
        unpack(lambda wildcards: needs_to_show(DRAWN_BY[wildcards.figure])),
    output:
        figure("figures/{figure}", "figure"),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=one_of(DRAWN_BY),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        module=lambda wildcards: module_of(DRAWN_BY[wildcards.figure]),
        settings=lambda wildcards: settings_of(DRAWN_BY[wildcards.figure], config),
        caption=lambda wildcards: EXPERIMENTS[DRAWN_BY[wildcards.figure]].figures[
            wildcards.figure
        ],
        code=lambda wildcards: fingerprint(
            "figure", "figures", file_of(DRAWN_BY[wildcards.figure])
        ),
    script:
        "../scripts/figure.py"


# One job for all tables of an experiment, since starting a job takes longer than making a table.
for experiment in TABULATED:

    rule:
        name:
            f"tabulate_{experiment}"
        input:
            **needs_to_show(experiment),
        output:
            tables=tables(EXPERIMENTS[experiment].tables),
            record=TABLES.format(experiment=experiment),
        log:
            f"results/logs/tables/{experiment}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory,
            runtime=minutes(10),
        params:
            module=module_of(experiment),
            settings=settings_of(experiment, config),
            names=list(EXPERIMENTS[experiment].tables),
            code=fingerprint("tables", "tables", file_of(experiment)),
        script:
            "../scripts/tables.py"


for experiment in EXPERIMENTS:

    rule:
        name:
            experiment
        input:
            targets(experiment),


rule own_search:
    """The released name of the target bccm_search."""
    input:
        targets("bccm_search"),
