"""What every explorer shares. Controls, uploads and a result enter; a page with downloads leaves.

Nothing here knows a subject.
"""
