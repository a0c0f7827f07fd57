"""What any analysis asks of a user's DataFrame.

Headings and labels enter, as people write them. Columns, numbers and intervals of age or time
leave, with what a heading says of its column's role.
"""
