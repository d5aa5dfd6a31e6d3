# What the rules share. Their time and memory on a cluster are in profiles/slurm.

# Used only with `--sdm conda`.
ENVIRONMENT = str(ROOT / "environment.yml")
DOWNLOADS = {Path(each.download.path).name: each.download for each in NETWORKS.values() if each.download}


wildcard_constraints:
    network=r"[\w/-]+",
    dataset=r"[\w-]+",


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
    """The user's files that those settings name."""
    return lambda wildcards: list(map(local, stamps.of_data(network_of(wildcards).files(*names))))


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
    """The planted blocks of a synthetic graph, or the user's own partitions. The paper's networks have none."""
    return [] if wildcards.network in PAPER_NETWORKS else f"results/work/{wildcards.network}/given.json"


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
    if function != "compute" and has_compute(name):
        inputs["result"] = f"results/work/experiments/{name}.json"
    if entry.uses_search:
        inputs["compiled"] = "results/work/compiled.json"
    return inputs | (PAPER_RESULTS if entry.uses_study else {})


def settings_of_experiment(name):
    shared = {key: config[key] for key in EXPERIMENTS[name].shared_settings}
    return shared | config.get(name, {})


def outputs_of_experiment(name):
    entry = EXPERIMENTS[name]
    return [
        *expand("results/tables/{name}.{suffix}", name=entry.tables, suffix=["csv", "md", "tex"]),
        *expand("figures/{name}.{suffix}", name=entry.figures, suffix=["png", "pdf"]),
    ]
