rule synthetic:
    input:
        RECORDS,
    output:
        experiments=STUDY["synthetic"],
    log:
        "results/logs/synthetic.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_from(4000),
        runtime=minutes(30),
    params:
        settings=config["synthetic"],
        code=fingerprint("synthetic", "fits"),
    script:
        "../scripts/synthetic.py"


rule three_blocks:
    input:
        RECORDS,
    output:
        graph="results/work/three_blocks/graph.npz",
        partitions="results/work/three_blocks/partitions.json",
    log:
        "results/logs/three_blocks/generate.log",
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_from(4000),
        runtime=minutes(10),
    params:
        settings={key: config["synthetic"][key] for key in ("vertices", "edges")},
        seed=config["synthetic"]["seeds"]["three_blocks"],
        code=fingerprint("three_blocks", "fits"),
    script:
        "../scripts/three_blocks.py"
