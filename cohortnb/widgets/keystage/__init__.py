"""The key-stage explorers. Repeated measurements enter; their decomposition and its graph leave.

``explorer`` takes real data, through ``sources`` and ``upload``. ``patterns`` simulates its own.
"""
