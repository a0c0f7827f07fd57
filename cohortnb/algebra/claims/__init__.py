"""The equations of the four papers enter, in a folder for each paper; the ledger leaves.

Each is entered as transcribed. Where a transcription does not even fit together (a lost blank in
a block matrix, j for J in a subscript), the claim's note says how it was read. Where it fits
together and is wrong, it is entered as false, beside a correction.
"""
