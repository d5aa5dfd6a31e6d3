"""Speed, memory and calibration, each measured beside a baseline in one run. See docs/benchmarks.md."""
