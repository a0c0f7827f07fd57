"""Results for a paper. A report and its tables enter; text, LaTeX or a workbook leaves.

``result`` gives every fitted result the same methods, and ``latex`` and ``workbook`` write.
``latex_text`` escapes text, and needs no table.
"""
