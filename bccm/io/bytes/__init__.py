"""From a path to UTF-8 text. `archives` unpacks a file, and `decoding` decodes it.

`memory` keeps every reader from taking a lack of memory for damage.
"""
