"""The algebra explorers. Sizes, a tilt or a derivation enter; a design, seesaw or verdicts leave.

Each module is one explorer.
"""
