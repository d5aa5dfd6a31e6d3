"""One analysis of a data set, and the tables, figures and page that show it.

`analysis/` reads the data set, finds and scores its partitions, and ends in a `DatasetAnalysis`. That one object feeds
`tables/`, the files of `user_dataset.py` and the `page/`, so they cannot disagree. `writing` has `write_report`.
"""
