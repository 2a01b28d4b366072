"""Homes, boards and logs that the benchmarks and the tests share. No command needs them."""
