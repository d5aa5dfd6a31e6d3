"""Downloading, reading and writing files."""
