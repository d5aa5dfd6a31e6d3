"""The `bccm` command.

Read `main` below, and then:

- arguments.py: the commands, their flags and their help.
- inputs.py: from the flags to a graph, labels and a model.
- commands.py, testing.py, prediction.py, agreement.py and report.py: a function `run_NAME` for each command.
  regression.py helps `fit`.
- output.py and numbering.py: how results are printed, and how blocks are numbered in them.
"""

from __future__ import annotations

import gc
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from functools import cache

from bccm.cli.arguments import make_parser
from bccm.errors import InputError, advising


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status.

    The result goes to standard output. What was read, warnings, progress and errors go to standard error.
    """
    arguments = make_parser().parse_args(argv)
    # The libraries make millions of objects that stay, so frequent collections only cost time.
    gc.set_threshold(100_000)
    # Imported only now, so that --help need not wait for numpy and pandas.
    from bccm.cli import agreement, commands, inputs, output, prediction, report, testing

    run = {
        "report": report.run_report,
        "fit": commands.run_fit,
        "compare": commands.run_compare,
        "test": testing.run_test,
        "check": testing.run_check,
        "sample": commands.run_sample,
        "score": prediction.run_score,
        "predict": prediction.run_predict,
        "agree": agreement.run_agree,
        "plot": commands.run_plot,
        "detect": commands.run_detect,
    }[arguments.command]

    logger, handler = logging.getLogger("bccm"), output.MessagePrinter()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(), advising("command"):
            warn_once = cache(logger.warning)
            warnings.showwarning = lambda message, *_, **__: warn_once(f"warning: {message}")
            for message in getattr(arguments, "dropped", ()):
                logger.warning(f"warning: {message}")
            inputs.check_outputs(arguments)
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
        # The reader, such as `head`, has closed the pipe. Keep Python from complaining of that as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        logger.removeHandler(handler)
