"""The key-stage explorers. Repeated measurements enter; their decomposition and its graph leave.

``explorer`` takes real data, through ``sources``. ``patterns`` simulates its own.
"""
