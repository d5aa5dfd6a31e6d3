"""From what any reader has found to a `Multigraph`, with the user's options applied in one place."""
