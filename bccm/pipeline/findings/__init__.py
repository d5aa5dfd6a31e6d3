"""A data set's own report: one module for each question that it answers."""
