"""``python -m cohortnb`` is the ``cohortnb`` command."""

from cohortnb.command.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
