"""Errors that a user can act on, and how commands report them."""

import errno
import os
import sys
from collections.abc import Callable


class RegestaError(Exception):
    """Bad input or a failed job. The message names the file and the cause."""


class NewerFormat(RegestaError):
    """A file that a later release wrote. Unlike a damaged one, it must never be made again."""


def is_out_of_room(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def describe(error: Exception) -> str:
    if not isinstance(error, OSError):
        return str(error)
    cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause


def run_command(command: Callable[[], int | None]) -> int:
    """Run a command and return its exit status, with a message in place of a traceback."""
    try:
        status = command() or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (RegestaError, OSError) as error:
        message = describe(error)
    except MemoryError:
        message = "out of memory"
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    print(f"error: {message}", file=sys.stderr)
    return 1
