"""The workflow's stages, tables and reports, for any data set. Knows no paper."""
