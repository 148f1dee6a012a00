"""What a call says while it works. The command prints it; in Python it is the logger `orbsieve`.

A caveat that bears on a result is never only logged: see `issue_warnings`.
"""

import logging
import warnings
from collections.abc import Iterable

from orbsieve.support.errors import OrbsieveWarning

log = logging.getLogger("orbsieve")
log.addHandler(logging.NullHandler())


def issue_warnings(caveats: Iterable[str]) -> None:
    """From a public function, as Python warnings at the line that called it."""
    for caveat in caveats:
        warnings.warn(caveat, OrbsieveWarning, stacklevel=3)
