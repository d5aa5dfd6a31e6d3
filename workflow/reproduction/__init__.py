"""What the workflow's scripts call. It calls `bccm`, which never imports it.

The folders `load`, `generate`, `fit`, `tables` and `figures` are named after the steps that they serve, and `published`
holds what the paper prints. `catalogue` lists the experiments in `extensions`, `statements` has the verdicts, and
`article` the final text.
The rest is machinery: `config` checks the config, `planning` turns it into jobs, and `jobs` has the files between them.
"""
