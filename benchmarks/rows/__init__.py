"""The benchmark's rows, in groups that can be run alone. Each module lists its GROUPS."""

import importlib
import pkgutil

GROUPS = {
    group.__name__.replace("_", "-"): group
    for module in pkgutil.iter_modules(__path__)
    for group in importlib.import_module(f"{__name__}.{module.name}").GROUPS
}
