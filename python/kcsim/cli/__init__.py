"""The command line: parse, call, print. Each command hands its options to the call of its name."""

import logging
import os
import sys
from collections.abc import Sequence

import click

from kcsim.cli.commands import program
from kcsim.cli.output import Notices, say
from kcsim.errors import InputError
from kcsim.signals import terminate_as_interrupt

BAD_INPUT, FAILURE, INTERRUPTED = 2, 1, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs one command, and returns its exit status."""
    log, notices = logging.getLogger("kcsim"), Notices()
    log.setLevel(logging.INFO)
    log.addHandler(notices)
    try:
        with terminate_as_interrupt():
            return int(program.main(arguments, "kcsim", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_INPUT
    except click.UsageError as error:
        say(f"error: {error.format_message()}")
        return BAD_INPUT
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        say("interrupted")
        return INTERRUPTED
    except (OSError, MemoryError, RuntimeError) as error:
        say(f"error: {str(error) or 'out of memory'}")
        _discard_unwritable_output()
        return FAILURE
    finally:
        log.removeHandler(notices)


def _discard_unwritable_output() -> None:
    """Python flushes standard output once more at exit, and would complain a second time."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
