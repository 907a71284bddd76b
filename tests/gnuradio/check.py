#!/usr/bin/env python3
"""check.py NAME RESULTS CAPTURES ANGLE...: fails unless there are so many captures, each with these angles."""
import csv
import math
import sys

LARGEST_ERROR_DEGREES = 0.5

name, path, captures, *angles = sys.argv[1:]
with open(path, newline="") as file:
    rows = list(csv.DictReader(file))

if len(rows) != int(captures) * len(angles) or any(not row["user"] for row in rows):
    sys.exit(f"FAILED {name}: expected {captures} captures of {len(angles)} user(s), and got {len(rows)} rows")

errors = [abs(float(row["angle_deg"]) - float(angles[int(row["user"])])) for row in rows]
held = sum(error <= 1.96 * float(row["angle_std_error_deg"]) for error, row in zip(errors, rows)) / len(rows)
rmse = math.sqrt(sum(error**2 for error in errors) / len(errors))
print(f"{name}: {captures} captures, RMSE {rmse:.4f} deg, worst {max(errors):.3f} deg, {held:.0%} of the 95% intervals hold")
if max(errors) > LARGEST_ERROR_DEGREES:
    sys.exit(f"FAILED {name}: an angle is more than {LARGEST_ERROR_DEGREES} deg off")
