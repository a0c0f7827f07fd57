"""Inputs. A DataFrame of counts or of paired observations enters, and labelled counts leave.

``labelled_counts`` reads a square, ``paired_observations`` cross-tabulates pairs, and ``checks``
refuses what cannot be counts. ``categories`` matches the labels, and ``ordering`` judges their
order. For `askf.read`, ``layout_detection`` finds what a frame shows of its layout, and ``layouts``
asks the rest.
"""
