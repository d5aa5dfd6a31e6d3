"""The numbers that the paper prints, and their verification."""
