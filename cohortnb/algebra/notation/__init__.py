"""The notation. Text or SymPy objects enter; formulas leave, to be printed, written out or proved.

``expression`` is the formula, and ``bands``, ``structures`` and ``derived`` are the papers'
matrices. ``parsing`` and ``foreign`` read, and ``printing`` and ``explicit`` write.
"""
