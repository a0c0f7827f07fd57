"""The one grammar of `check` and `derive`. Text enters, and claims leave; nothing is ever run.

``operators`` and ``functions`` declare each sign once. ``scanning`` turns typed text and LaTeX into
statements of the same tokens, ``names`` parts ``AB`` into ``A B``, and ``syntax`` builds a tree.
``reader`` makes a formula of the tree, unless ``ambiguities`` has a question about it, and
``typesetting`` shows how it was read. ``statements`` reads whole lines into a ``scope``.
"""
