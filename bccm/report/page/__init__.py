"""A data set's page, with one module for each question that it answers."""
