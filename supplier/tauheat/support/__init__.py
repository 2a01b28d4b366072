"""Errors, atomic writes, numba, threads and Dask. Nothing here knows of water heaters."""
