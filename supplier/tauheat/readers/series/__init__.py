"""The one reader of values over time: it opens a file, and finds its header, times and numbers.

Each kind of file says only which columns it wants, as a `SeriesLayout`.
"""
