"""A user's file to a DataFrame, and class labels to intervals."""

from cohortnb.common.frames.labels import Interval, parse_classes
from cohortnb.reading.table import read_table

__all__ = ["Interval", "parse_classes", "read_table"]
