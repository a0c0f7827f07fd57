"""From a text to its statements, each a list of tokens. Nothing here depends on what names mean.

``characters`` scans what was typed, and ``latex_input`` walks LaTeX with the list in
``latex_commands``. ``braces`` and ``subscripts`` finish the tokens of both. ``spans`` finds the
comments and the displays, ``lines`` cuts them into rows, ``remarks`` takes out their words,
``wide_spaces`` parts what stands side by side, and ``continuations`` joins a row to the one that it
goes on from.
"""
