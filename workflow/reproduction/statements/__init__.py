"""Each statement of the paper that a computation can test, with its verdict; and our further checks.

`model`, `synthetic` and `empirical` follow the paper's sections. `measurements` computes what no table already holds.
"""
