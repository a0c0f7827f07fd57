"""The equations of Yamamura's paper on key-factor/key-stage analysis."""
