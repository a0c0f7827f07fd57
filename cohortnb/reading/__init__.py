"""Reading. A user's file enters, and a DataFrame leaves, with notes on what was assumed.

``parse_classes`` turns the labels of ages or periods into intervals.
"""

from cohortnb.common.frames.class_labels import Interval, parse_classes
from cohortnb.reading.table import read_table

__all__ = ["Interval", "parse_classes", "read_table"]
