"""One analysis of a data set, and the tables, figures and page that show it."""
