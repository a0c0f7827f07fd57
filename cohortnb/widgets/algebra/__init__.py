"""The algebra explorers. Sizes, a tilt or an identity enter; a design, seesaw or verdict leaves.

Each module is one explorer.
"""
