"""Importing what the exports need while the search, which hardly uses Python, goes on."""

from __future__ import annotations

import importlib
import sys
import threading
from contextlib import suppress

MODULES = ("cadsat.verifier", "cadsat.view.report", "cadquery")
# The search's threads need the interpreter for a moment between kernels, and must not queue for it.
SWITCH_INTERVAL_S = 1e-4


class Preloader:
    """Follows the search's progress: it starts once that runs, and has ended when that has."""

    def __init__(self) -> None:
        self._thread = threading.Thread(target=_import_all, daemon=True)

    def __call__(self, done: float) -> None:
        if done < 1 and not self._thread.ident:
            self._thread.start()
        elif done >= 1 and self._thread.ident:
            self._thread.join()


def _import_all() -> None:
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    with suppress(Exception):  # whoever needs the module reports it
        for name in MODULES:
            importlib.import_module(name)
    sys.setswitchinterval(usual_s)
