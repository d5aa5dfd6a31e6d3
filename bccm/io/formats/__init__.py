"""One module for each entry of `bccm.options.FORMATS`. Each has `read(data, suffix, options)`."""
