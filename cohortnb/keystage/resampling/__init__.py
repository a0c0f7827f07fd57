"""Resampling. A panel enters, and a table leaves for each bootstrap resample or imputation."""
