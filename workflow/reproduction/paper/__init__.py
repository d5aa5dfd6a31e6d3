"""The paper's own tables and figures. Each module is an experiment of the catalogue."""
