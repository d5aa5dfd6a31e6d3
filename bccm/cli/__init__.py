"""The `bccm` command."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from collections.abc import Sequence

from bccm.cli.arguments import make_parser
from bccm.errors import InputError, advising


def main(argv: Sequence[str] | None = None) -> int:
    """Results go to standard output; what was read, warnings, progress and errors go to standard error."""
    arguments = make_parser().parse_args(argv)
    from bccm.cli import commands, inputs, output, report, testing

    logger, handler = logging.getLogger("bccm"), output.Messages()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(), advising("command"):
            warnings.showwarning = lambda message, *_, **__: logger.warning(f"warning: {message}")
            inputs.check_outputs(arguments)
            run = (vars(commands) | vars(testing) | vars(report))[f"run_{arguments.command}"]
            output.show(run(arguments), arguments.json)
        return 0
    except InputError as error:
        logger.error(f"error: {error}")
        return 1
    except MemoryError:
        logger.error("error: this machine has too little memory for the graph")
        return 1
    except KeyboardInterrupt:
        logger.error("interrupted")
        return 130
    except BrokenPipeError:
        # Whatever read the output has seen enough; keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        logger.removeHandler(handler)
