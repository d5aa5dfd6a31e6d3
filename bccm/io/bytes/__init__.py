"""From a path to UTF-8 text, and back. `archives` unpacks a file; `files` then decodes it, and also writes files.

`memory` keeps every reader from taking a lack of memory for damage.
"""
