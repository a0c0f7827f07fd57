"""The function f. A name, text or a SymPy expression enters; a checked f and its link G leave.

``expressions`` parses, ``convexity`` checks, ``links`` inverts G, and ``functions`` joins them.
"""
