# snakemake --profile profiles/slurm
executor: slurm
jobs: 100
latency-wait: 60
keep-going: true
# A job that ran out of memory or time gets twice as much on its second try.
retries: 1
default-resources:
  # A stored graph takes 24 bytes a dyad, and igraph needs about 15 times that.
  mem_mb: int(attempt * (4000 + 20 * input.size_mb))
  runtime: int(attempt * (120 + input.size_mb))
  # Set these where the cluster has no defaults:
  # slurm_account: my_account
  # slurm_partition: my_partition
