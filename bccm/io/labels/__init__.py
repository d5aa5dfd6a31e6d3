"""Labels in any of the `forms` in which users give them, and from those to the `partitions` of a graph."""
