"""The one place that decodes, splits and writes users' tables: CSV in any locale, and .xlsx."""

from tauheat.readers.tables.columns import Column
from tauheat.readers.tables.reading import Layout, read_table
from tauheat.readers.tables.table import Table
from tauheat.readers.tables.writing import csv_text

__all__ = ["Column", "Layout", "Table", "csv_text", "read_table"]
