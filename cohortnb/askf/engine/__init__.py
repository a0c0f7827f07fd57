"""The fitting engine. Counts, scores, k and a link enter; the estimate and its limits leave.

To read it, start at ``pairs`` (the binomial regression), then ``likelihood`` and ``estimation``.
``identification`` decides what zeros do, and ``search`` looks for further maxima. Numbers of
equations are those of Tahata and Kori's paper.
"""
