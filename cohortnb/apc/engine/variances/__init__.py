"""The variances. A model enters, and its mode at the variances of least -2 log L leaves."""
