"""One module for each entry of `bccm.paper.catalogue.EXPERIMENTS`."""
