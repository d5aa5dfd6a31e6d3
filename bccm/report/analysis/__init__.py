"""From a data set's settings to its `DatasetAnalysis`.

The steps are `loading`, then `detecting` and `searching`, then `scoring`. `in_process.analyse` takes them in turn.
Each step returns plain records, so that a caller can also run the steps as separate jobs.
"""
