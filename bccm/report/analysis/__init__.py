"""From a data set's settings to its `DatasetAnalysis`.

The steps are `loading`, then the algorithms with `searching`, then `partition_scores`.
`in_process.analyse` takes them in turn. Each returns plain records, so that they can also run as separate jobs.
The analysis draws on `block_checks` and `regression`.
"""
