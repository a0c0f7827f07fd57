"""The ``cohortnb`` command. Its arguments enter; the book opens, or derivations are verified.

``cli`` reads the arguments. ``chapters`` copies the book, with or without its ``solutions``, and
``server`` and ``kernel`` run JupyterLab. ``verify`` checks saved derivations.
"""
