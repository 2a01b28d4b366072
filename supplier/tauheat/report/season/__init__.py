"""season.html: one self-contained page about all the days of a daily job."""
