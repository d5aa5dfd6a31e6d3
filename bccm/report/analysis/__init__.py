"""From a data set's settings to its `DatasetAnalysis`: read, detect blocks, score them."""
