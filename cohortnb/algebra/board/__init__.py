"""Whole derivations. Text enters, and a `Derivation` leaves, with a verdict on each step.

``derivation`` checks, ``html_output`` and ``latex_output`` show the result as HTML and as LaTeX,
and ``gallery`` has derivations to start from. ``json_interface`` is what the static site's board
calls, in a browser: so nothing here may need NumPy, pandas or Matplotlib.
"""
