"""Compiling kernels ahead of their use, on several cores.

Numba compiles one function at a time in a process, so the work is dealt out to processes of their
own, which leave their machine code in the cache. What one of them fails to do is done on first use.
"""

import gc
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from orbsieve.api.arguments import check_threads
from orbsieve.api.rehearsals import CORE, REHEARSALS, rehearse
from orbsieve.api.screening.settings import Settings
from orbsieve.kernels.cache import kernel_folder, note_compilation, writable_fault
from orbsieve.support.errors import OrbsieveError
from orbsieve.support.tasks import core_count


def compile_kernels(*, threads: int | None = None) -> Path:
    """Compile now what would be compiled on first use, as when building a container image.

    It covers screening, volumes, ephemerides, probabilities, `filter_pairs` and `moid`. The machine
    code is for this kind of processor; docs/performance.md says how to make it for many.

    Args:
        threads: How many processes compile at a time. By default, one for each core.

    Returns:
        The folder that holds the machine code: in the user's cache, or in `ORBSIEVE_CACHE`.

    Raises:
        OrbsieveError: That folder cannot be written.

    Example:
        >>> any(orbsieve.compile_kernels().glob("sieve-*"))
        True
    """
    if fault := writable_fault():
        raise OrbsieveError(f"{fault}; ORBSIEVE_CACHE names another folder")
    further = [name for name in REHEARSALS if name not in CORE]
    for names in (CORE, further):  # the further ones use the core's kernels
        _compile(names, threads)
    for name in REHEARSALS:
        rehearse(name)
    return kernel_folder()


def compile_for(settings: Settings, threads: int | None) -> None:
    """What a screening is sure to need, and no more."""
    chain = settings.method == "chain"
    needs = {
        "fit": chain,
        "filters": chain,
        "volume": settings.volume,
        "pc": settings.assumptions.uncertainty,
    }
    _compile([name for name in CORE if needs.get(name, True)], threads)


def _compile(names: Sequence[str], threads: int | None) -> None:
    """Those of these rehearsals whose kernels are not in the cache, if cores can share them."""
    missing = [name for name in names if not REHEARSALS[name].is_done()]
    workers = min(len(missing), check_threads(threads), core_count())
    if workers < 2 or writable_fault():
        return
    note_compilation()
    own, *others = _deal(missing, workers)
    with ExitStack() as running:
        helpers = []
        for share in others:
            command = sys.executable, "-P", "-m", "orbsieve.api.rehearsals", *share
            silent: dict[str, Any] = dict.fromkeys(
                ("stdin", "stdout", "stderr"), subprocess.DEVNULL
            )
            with suppress(OSError):
                helpers.append(running.enter_context(subprocess.Popen(command, **silent)))
                running.callback(helpers[-1].kill)  # on Ctrl-C
        if gc.isenabled():  # as in the helpers
            gc.disable()
            running.callback(gc.enable)
        for name in own:
            rehearse(name)
        for helper in helpers:
            helper.wait()


def _deal(names: Sequence[str], workers: int) -> list[list[str]]:
    """Runs of about equal cost. Neighbours share parts, which a process compiles only once."""
    costs = np.array([REHEARSALS[name].cost_s for name in names])
    places = (np.cumsum(costs) - costs / 2) * workers // costs.sum()
    return [[names[int(k)] for k in np.flatnonzero(places == place)] for place in np.unique(places)]
