"""What `make docs` runs before Sphinx. `python -m docs.tools` brings the committed pages and pictures up to date.

`examples` runs the code on a page, `reference` fills in its tables, and `pictures` makes the other images.
"""
