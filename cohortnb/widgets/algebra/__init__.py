"""The algebra explorers. Sizes, a tilt or typed formulas enter; a design, seesaw or verdict leaves.

Each module is one explorer.
"""
