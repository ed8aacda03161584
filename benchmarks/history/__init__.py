"""Plans on real sales, beside what planners do now."""

# Kept apart from `data`, whose imports an earlier release lacks: `benchmarks.release` runs that release too.
RETAIL = "online_retail_two_years.csv.gz"
