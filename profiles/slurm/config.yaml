# snakemake --profile workflow/profiles/slurm
# Each rule states its own threads, memory and time. See docs/workflow.md.
executor: slurm
jobs: 100
latency-wait: 60
keep-going: true
# A job that ran out of memory or time gets twice as much on its second try.
retries: 1
# Set these where the cluster has no defaults:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
