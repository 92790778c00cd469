"""A check, run on import, that no module of the user's hides one of Kalmark's packages.

`generator` and `grader` are common names, and Python looks beside the running script first.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

# Each package, and a file that tells it from another of the same name.
_LANDMARKS = {"generator": "families/__init__.py", "grader": "audit.py"}


def _require_ours(name: str, landmark: str) -> None:
    """Raise an ImportError that names whatever `import name` would find in our package's place."""
    if module := sys.modules.get(name):
        file, folders = getattr(module, "__file__", None), getattr(module, "__path__", ())
    elif spec := find_spec(name):  # which does not run the user's file
        file, folders = spec.origin, spec.submodule_search_locations or ()
    else:
        raise ImportError(f"Kalmark's package `{name}` is missing; install Kalmark again")
    if not any(Path(folder, landmark).is_file() for folder in folders):
        place = next(iter(folders), file or f"another module called `{name}`")
        raise ImportError(
            f"{place} hides Kalmark's own package `{name}`, because Python finds it first; "
            "rename it, or move it away from your script and the current folder"
        )


for _name, _landmark in _LANDMARKS.items():
    _require_ours(_name, _landmark)
