"""The search for the blocks that suit the model best."""
