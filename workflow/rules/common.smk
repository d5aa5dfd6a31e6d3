# What the rules share. Their time and memory on a cluster are in profiles/slurm.

# Used only with `--sdm conda`.
ENVIRONMENT = str(ROOT / "environment.yml")
DOWNLOADS = {Path(each.download.path).name: each.download for each in NETWORKS.values() if each.download}
# The folders of the graphs that are generated, and of those that are read from a user's file, as patterns.
GENERATED = "|".join(
    [*SYNTHETIC_GRAPHS, *(f"studies/{name}/.+" for name, each in STUDIES.items() if each.is_synthetic)]
)
FROM_FILES = "|".join(
    ["datasets/.+", *(f"studies/{name}/.+" for name, each in STUDIES.items() if not each.is_synthetic)]
)


wildcard_constraints:
    network=r"[\w/-]+",
    dataset=r"[\w-]+",
    study=r"[\w-]+",


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def code(script):
    """An input that changes when the script does, or anything that it imports."""
    return lambda wildcards: local(stamps.stamp(script, fingerprint(script)))


def network_of(wildcards):
    return NETWORKS[wildcards.get("network") or f"datasets/{wildcards.dataset}"]


def settings(*names):
    """Those of a graph's settings that a job uses."""
    return lambda wildcards: network_of(wildcards).settings(*names)


def files_of(*names):
    """The user's files that those settings name. A row of a sample sheet is data too, and a stamp stands for it."""

    def inputs(wildcards):
        network = network_of(wildcards)
        row = (
            [stamps.stamp(f"{wildcards.network} {names[0]}", network.settings(*names))]
            if network.place
            else []
        )
        return list(map(local, [*stamps.of_data(network.files(*names)), *row]))

    return inputs


def place_in_sheet(wildcards, output):
    """For messages. Snakemake does not track a parameter that takes `output`, so moving a row computes nothing."""
    return network_of(wildcards).place


def download_record(wildcards):
    file = network_of(wildcards).download
    return f"results/work/downloads/{Path(file.path).name}.json" if file else []


def retry_stamp(wildcards):
    """An input that changes whenever a download must be tried again."""
    [record] = expand(rules.download.output, **wildcards)
    DOWNLOAD_RECORDS.add(os.path.abspath(record))
    is_due = downloads.is_due(DOWNLOADS[wildcards.file], record, config["require_data"])
    return local(stamps.retry_stamp(record, is_due))


def given_partitions(wildcards):
    """The planted blocks of a synthetic graph, or the user's own partitions."""
    network = network_of(wildcards)
    has_any = network.recipe or network.dataset.partitions or wildcards.network.startswith("datasets/")
    return f"results/work/{wildcards.network}/given.json" if has_any else []


def rows_of_study(wildcards):
    """Its sample sheet, and a stamp of its rows: a pattern may also lose a file."""
    study = STUDIES[wildcards.study]
    sheet = stamps.of_data([str(study.sheet)] if study.sheet else [])
    return list(map(local, [*sheet, stamps.stamp(f"study {wildcards.study}", study.description)]))


def runs_to_compare_with_planted(wildcards):
    networks = STUDIES[wildcards.study].networks.items()
    return [
        f"results/work/{folder}/detect/{name}.json"
        for folder, each in networks
        if each.recipe
        for name in each.batches
    ]


def table_files(*names, folder="results/tables"):
    plain = [f"{folder}/{name}.{suffix}" for name in names for suffix in ("md", "tex")]
    return plain + [shown(f"{folder}/{name}.csv", "table", "Tables") for name in names]


def figure_files(stem, caption="figure"):
    return [f"{stem}.pdf", shown(f"{stem}.png", caption, "Figures")]


def shown(path, caption, category):
    """Mark an output for `snakemake --report`."""
    return report(path, caption=f"../captions/{caption}.rst", category=category)


def inputs_of_experiment(name, script, function):
    """The code of one of its functions, and what its entry in the catalogue asks for."""
    entry = EXPERIMENTS[name]
    state = fingerprint(script, file_of(name), function)
    inputs = {"code": local(stamps.stamp(f"{name}.{function}", state))}
    for graph in entry.graphs:
        folder = f"datasets/{graph}" if graph in DATASETS else graph.removeprefix("paper/")
        inputs[f"graph_{graph}"] = f"results/work/{folder}/graph.npz"
    for other in entry.results:
        inputs[f"result_{other}"] = f"results/work/experiments/{other}.json"
    for study in studies_of_experiment(name):
        inputs[f"study_{study}"] = expand("results/work/{network}/fit.json", network=STUDIES[study].networks)
    if function != "compute" and has_compute(name):
        inputs["result"] = f"results/work/experiments/{name}.json"
    if entry.uses_search:
        inputs["compiled"] = "results/work/compiled.json"
    return inputs | (PAPER_RESULTS if entry.uses_study else {})


def studies_of_experiment(name):
    return {study: STUDIES[study].description for study in EXPERIMENTS[name].studies if study in STUDIES}


def settings_of_experiment(name):
    shared = {key: config[key] for key in EXPERIMENTS[name].shared_settings}
    return shared | config.get(name, {})


def outputs_of_experiment(name):
    entry = EXPERIMENTS[name]
    return [
        *expand("results/tables/{name}.{suffix}", name=entry.tables, suffix=["csv", "md", "tex"]),
        *expand("figures/{name}.{suffix}", name=entry.figures, suffix=["png", "pdf"]),
    ]
