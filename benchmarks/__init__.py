"""Speed, memory and calibration, each measured beside a baseline in one run. See docs/benchmarks.md.

Read __main__.py first, which lists the benchmarks. Each has a file, whose `run(quick)` yields its tables by name.
They share graphs.py, which makes the graphs, and measure.py, which measures time and memory.
"""
