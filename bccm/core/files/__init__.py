"""`download` fetches the five networks, and `r_data` reads them. `writing` and `csv_text` write results.

This file imports nothing, so that `download` works without numpy.
"""
