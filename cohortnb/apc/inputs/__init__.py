"""Inputs. DataFrames enter, with the roles of their columns; checked observations in cells leave.

``frames``, ``wide`` and ``blocks`` take counted tables, and ``records`` and ``binning`` take
individuals. All go through ``labelling`` and ``assembly``. ``changing`` has age classes that
change between periods, and ``plausibility`` the doubts.
"""
