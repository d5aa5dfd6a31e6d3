"""All that is about this one paper. The model's code never imports it."""
