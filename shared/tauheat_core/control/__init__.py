"""The controller's rules, as plain functions over one record, which numba can compile too."""
