"""Encodings and archives: from a path to clean UTF-8, and back."""
