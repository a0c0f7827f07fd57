"""The equations of Tahata and Kori's paper on ASk[f] models."""
