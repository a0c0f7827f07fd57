"""The ``cohortnb`` command: open the book, or verify the papers' equations or your own."""

import argparse
import io
import os
import subprocess
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from cohortnb import __version__
from cohortnb.command.chapters import Copied, chapters, copy_chapters, strays

DEFAULT_FOLDER = "cohortnb-book"
OUR_OPTIONS = ("-h", "--help", "--version", "--copy-only", "--no-solutions", "--solutions")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cohortnb",
        usage="cohortnb [FOLDER] [--no-solutions] [JupyterLab options]\n"
        "       cohortnb verify [FILE ...]",
        description="Copy the book's chapters to FOLDER and open them in JupyterLab. A chapter "
        "that you have changed is never overwritten.",
        epilog="Other options, such as --no-browser and --port 8899, go to JupyterLab. "
        "'cohortnb verify' checks the papers' equations, or the derivations in some files; for a "
        "folder of that name, write ./verify.",
        allow_abbrev=False,
    )
    parser.add_argument("folder", nargs="?", metavar="FOLDER", help=f"default: {DEFAULT_FOLDER}")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument(
        "--solutions",
        action=argparse.BooleanOptionalAction,
        help="whether the chapters have their solutions and model answers; FOLDER remembers the "
        "choice, and a new one has them",
    )
    parser.add_argument("--version", action="version", version=f"cohortnb {__version__}")
    return parser


def split_arguments(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Separate our arguments from JupyterLab's, which keep their values ("--port 8899")."""
    ours: list[str] = []
    theirs: list[str] = []
    awaits_value = False
    for argument in arguments:
        is_option = argument.startswith("-")
        if argument.partition("=")[0] in OUR_OPTIONS or not (is_option or awaits_value):
            ours.append(argument)
            awaits_value = False
        else:
            theirs.append(argument)
            awaits_value = is_option and "=" not in argument and not _is_flag(argument)
    return ours, theirs


def _is_flag(option: str) -> bool:
    from jupyter_server.serverapp import flags
    from jupyterlab.labapp import LabApp

    return option.lstrip("-") in {*flags, *LabApp.flags}


def lab_command(folder: Path, options: Sequence[str]) -> list[str]:
    """The command that starts JupyterLab on the first chapter. The user's options prevail."""
    settings = {
        "--ServerApp.root_dir": str(folder.resolve()),
        "--LabApp.default_url": f"/lab/tree/{quote(chapters()[0].name)}",
        "--ServerApp.kernel_spec_manager_class": "cohortnb.command.kernel.BookKernels",
    }
    given = {option.partition("=")[0] for option in options}
    if "--notebook-dir" in given:
        del settings["--ServerApp.root_dir"]
    ours = [f"{name}={value}" for name, value in settings.items() if name not in given]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in given:
        ours.append("--allow-root")
    return [sys.executable, "-m", "cohortnb.command.server", *ours, *options]


def _verify_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "cohortnb verify",
        description="Check the derivations in some text files, or with no FILE every equation of "
        "the four papers. Exits with 1 on a false or unread step, or a surprise in the papers, and "
        "with 2 on an error.",
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="or a folder of .txt files")
    return parser


def verify(files: Sequence[str] = ()) -> int:
    """Check some files, or else the ledger. Return 1 on a fault, and 2 if the work failed."""
    try:
        from cohortnb import algebra
        from cohortnb.command.verify import SOUND, reports

        if files:
            worst = SOUND
            for status, report in reports(files):
                _say(report)
                worst = max(worst, status)
            return worst
        ledger = algebra.ledger()
        _say(str(ledger))
    except Exception:  # Python's own status would be 1, which means a surprise
        traceback.print_exc()
        return 2
    return int(ledger["surprise"].any())


def _say(text: str) -> None:
    """Print in any encoding, as standard error does, and to a pipe that ``head`` has closed."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(text, flush=True)
    except OSError as error:
        # What is left in the buffer would fail again at exit, and change the status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments[:1] == ["verify"]:
        return verify(_verify_parser().parse_args(arguments[1:]).files)
    ours, theirs = split_arguments(arguments)
    chosen = _parser().parse_args(ours)
    folder = Path(chosen.folder or DEFAULT_FOLDER).expanduser()
    try:
        copied = copy_chapters(folder, chosen.solutions)
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        print(f"cohortnb: cannot put the chapters in {folder}: {reason}.", file=sys.stderr)
        return 1
    _report(folder, copied, chosen.solutions)
    return 0 if chosen.copy_only else _become(lab_command(folder, theirs))


def _report(folder: Path, copied: Copied, asked: bool | None) -> None:
    """Say what was copied. ``asked`` is the choice of solutions on this command line, if any."""
    _say(f"The book is in {folder}: {len(copied.added)} added, {len(copied.updated)} updated.")
    if not copied.solutions:
        _say("This folder gets its chapters without solutions, until you pass --solutions.")
    elif asked:
        _say("This folder gets its chapters with solutions.")
    for name in copied.kept:
        if name in copied.may_hold_solutions:
            advice = "For a copy without them, move yours out of the folder."
            _say(f"Kept your version of {name}, which may still hold solutions. {advice}")
        else:
            _say(f"Kept your version of {name}. For a fresh copy, rename yours.")
    for path in strays(folder) if asked is False else ():
        _say(f"{path} holds solutions too. Move it out before you share the folder.")


def _become(command: list[str]) -> int:
    """Hand this process to JupyterLab, so that Ctrl-C and other signals reach it."""
    if os.name == "posix":
        os.execv(command[0], command)
    return _wait_for(command)


def _wait_for(command: list[str]) -> int:
    """Windows sends Ctrl-C to both processes. JupyterLab needs time to stop its kernels."""
    server = subprocess.Popen(command)
    while True:
        with suppress(KeyboardInterrupt):
            return server.wait()
