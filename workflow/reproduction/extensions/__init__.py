"""What goes beyond the paper. Each module is an experiment of the catalogue."""
