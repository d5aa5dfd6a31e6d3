# Snakemake applies this profile by itself, since it lies beside the Snakefile.
# After a kill, the same command makes the unfinished files again.
rerun-incomplete: true
# Snakemake's lock is a file that outlives a killed run. The Snakefile takes one that dies with its process.
nolock: true
# The default scheduler solves a linear program before each job, which takes longer than a small job does.
scheduler: greedy
