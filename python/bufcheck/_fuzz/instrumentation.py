"""Says what a campaign can see of the code that it runs."""

import sys
from functools import partial
from importlib.machinery import ExtensionFileLoader
from types import FunctionType, ModuleType

from .. import _native
from .._report.report import count
from .._run.elf import build_of
from .._run.runtime import FLAGS_COMMAND
from .._run.stacks import symbolizer

_UNSEEN = {
    "ASan": "reads between the items and faults in its own memory go unseen",
    "UBSan": "undefined behaviour goes unseen",
    "coverage": "none of its native branches guides the engine",
}


def _extensions() -> dict[str, frozenset[str]]:
    modules = [module for module in list(sys.modules.values()) if type(module) is ModuleType]
    loaders = [vars(module).get("__loader__") for module in modules]
    return {
        loader.name: build_of(loader.path).features
        for loader in loaders
        if isinstance(loader, ExtensionFileLoader)
        and loader.name.partition(".")[0] not in ("atheris", "bufcheck")
    }


def _native_home(fn: object) -> str | None:
    """The module of a function that is not Python code."""
    while isinstance(fn, partial):
        fn = fn.func
    if isinstance(getattr(fn, "__func__", fn), FunctionType):
        return None
    owner = getattr(fn, "__self__", None) or getattr(fn, "__objclass__", fn)
    name = owner.__name__ if isinstance(owner, ModuleType) else getattr(owner, "__module__", None)
    return name if isinstance(name, str) else None


def what_is_seen(fn: object, python_functions: int) -> list[str]:
    extensions, home = _extensions(), _native_home(fn)
    built = {name: features for name, features in extensions.items() if features}
    notes = [
        f"{name} is built with {', '.join(sorted(features))}" for name, features in built.items()
    ]
    if python_functions:
        notes.append(f"the engine follows {count(python_functions, 'Python function')}")
    # A package often gives an extension's functions its own name.
    is_own = home in extensions or (home or "").partition(".")[0] in sys.stdlib_module_names
    has = extensions.get(home or "", frozenset()) if is_own else frozenset().union(*built.values())
    lacking = [name for name in _UNSEEN if name not in has]
    if lacking:
        who = f"{home} is not" if is_own else "no extension here is"
        notes.append(
            f"{who} built with {', '.join(lacking)}, so "
            f"{'; '.join(_UNSEEN[name] for name in lacking)}. `{FLAGS_COMMAND}` gives the flags"
        )
    if "coverage" in has and not _native.has_symbol("LLVMFuzzerRunDriver"):
        notes.append("the preloaded runtime is not Atheris's, so no native coverage reaches it")
    if built and not symbolizer():
        notes.append("there is no llvm-symbolizer or addr2line, so stacks have no lines of source")
    return notes
