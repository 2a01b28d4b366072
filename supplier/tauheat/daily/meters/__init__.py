"""Each meter's readings, kept in the job's folder. docs/daily.md describes the rules."""
