"""One module for each entry of `bccm.choices.FORMATS`. Each has `read(data, suffix, options)`."""
