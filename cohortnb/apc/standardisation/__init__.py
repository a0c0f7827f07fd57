"""Standardisation. Observations and a standard population enter; standardised rates leave."""
