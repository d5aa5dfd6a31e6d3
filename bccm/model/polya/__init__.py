"""Pólya's urn, an extension for overdispersed counts."""
