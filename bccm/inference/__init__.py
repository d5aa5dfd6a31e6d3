"""Tests, confidence intervals and link significance."""
