"""The operator's daily job."""
