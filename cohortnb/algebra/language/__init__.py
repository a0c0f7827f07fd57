"""The one grammar of `check` and `derive`. Text enters, and claims leave; nothing is ever run.

``tokens`` and ``latex_input`` even out Unicode and LaTeX, ``names`` parts ``AB`` into ``A B``, and
``syntax`` builds a tree. ``reader`` makes a formula of it, with ``arithmetic`` to fit the shapes,
and ``typesetting`` shows how it was read. ``statements`` reads whole lines into a ``scope``.
"""
