"""The record of a run. Measuring writes it and judging reads it; they meet nowhere else.

`reader` takes the file's `lines`, migrates those of `format_1`, validates them as `entries`, and replays them as a
`history`. `counting` says which points hold under a plan. Only `conversion` knows the live types.
"""
