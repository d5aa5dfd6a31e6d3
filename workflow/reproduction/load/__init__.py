"""The steps `download` and `load`."""
