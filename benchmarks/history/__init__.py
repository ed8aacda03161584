"""Plans on real sales, beside what planners do now."""
