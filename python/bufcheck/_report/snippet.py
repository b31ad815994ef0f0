"""Writes a pytest test that repeats a check.

An object cannot say how it was made, so the test borrows the caller's own words: the argument's
expression, and the statements that its names come from. Whatever cannot be traced becomes a
parameter of the test, which a fixture has to fill.
"""

import ast
import builtins
import contextlib
import inspect
import linecache
import sys
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from textwrap import indent
from types import FrameType, ModuleType

from .._model.buffer import Buffer

_SCOPES = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_LONGEST_LITERAL = 1000
_POSITIONS = {
    "exporter": ["obj"],
    "consumer": ["fn", "expected"],
    "transfer": ["fn"],
    "owner": ["make", "view"],
}


@dataclass
class CallSite:
    """The arguments as they were written: the first is under "", and the rest by keyword."""

    arguments: dict[str, ast.expr] = field(default_factory=dict)
    values: Mapping[str, object] = field(default_factory=dict)
    statements: list[ast.stmt] = field(default_factory=list)  # that run before the call
    module: ModuleType | None = None


# For a caller whose arguments are not in a source file.
given_site: ContextVar[CallSite] = ContextVar("given_site")


def _path_to_call(node: ast.AST, span: tuple[int | None, ...]) -> list[ast.AST]:
    if isinstance(node, ast.Call) and (node.end_lineno, node.end_col_offset) == span:
        return [node]
    for child in ast.iter_child_nodes(node):
        if path := _path_to_call(child, span):
            return [node, *path]
    return []


def _site_of(frame: FrameType) -> CallSite:
    span = inspect.getframeinfo(frame, 0).positions
    try:
        tree = ast.parse("".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals)))
        path = _path_to_call(tree, (span.end_lineno, span.end_col_offset)) if span else []
    except (SyntaxError, ValueError, RecursionError):
        path = []
    if not path or not isinstance(call := path[-1], ast.Call):
        return CallSite()
    values = {**frame.f_globals, **frame.f_locals}
    # Through functools.partial or an executor, the arguments are not the check's own.
    called = values.get(call.func.id) if isinstance(call.func, ast.Name) else None
    name = getattr(called, "__name__", ast.unparse(call.func))
    positions = _POSITIONS.get(name.rpartition("_")[2])
    if not positions:
        return CallSite()
    arguments = {keyword.arg: keyword.value for keyword in call.keywords if keyword.arg}
    plain = takewhile(lambda argument: not isinstance(argument, ast.Starred), call.args)
    arguments |= dict(zip(positions, plain, strict=False))
    if first := arguments.pop(positions[0], None):
        arguments[""] = first
    statements: list[ast.stmt] = []
    for parent, child in pairwise(path):
        if isinstance(parent, _SCOPES):  # a parameter hides an outer name, as a fixture's does
            hidden = {node.arg for node in ast.walk(parent.args) if isinstance(node, ast.arg)}
            statements = [outer for outer in statements if not _names_set(outer) & hidden]
        for _, block in ast.iter_fields(parent):
            if isinstance(child, ast.stmt) and isinstance(block, list) and child in block:
                statements += block[: block.index(child)]
    return CallSite(
        arguments, values, statements, sys.modules.get(frame.f_globals.get("__name__", ""))
    )


def _find_site() -> CallSite:
    if site := given_site.get(None):
        return site
    frame = inspect.currentframe()
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == "bufcheck":
        frame = frame.f_back
    return _site_of(frame) if frame else CallSite()


def _free_names(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    names = set().union(*map(_free_names, ast.iter_child_nodes(node)))
    if isinstance(node, _SCOPES | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp):
        for inner in ast.walk(node):
            if isinstance(inner, ast.arg):
                names.discard(inner.arg)
            elif isinstance(inner, ast.Name) and isinstance(inner.ctx, ast.Store):
                names.discard(inner.id)
    return names


def _root_name(node: ast.expr) -> Iterator[str]:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    if isinstance(node, ast.Name):
        yield node.id
    for element in node.elts if isinstance(node, ast.Tuple | ast.List) else ():
        yield from _root_name(element)


def _names_set(statement: ast.stmt) -> set[str]:
    """The names that a statement binds, or whose objects it may change."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return {name}
        case ast.Assign(targets=targets):
            return {name for target in targets for name in _root_name(target)}
        case ast.AnnAssign(target=target) | ast.AugAssign(target=target):
            return set(_root_name(target))
        case ast.Expr(value=ast.Call(func=ast.Attribute() as method)):
            return set(_root_name(method))
    return set()


def _is_short(value: object) -> bool:
    """Whether the value suits a line of a test. It looks at no more of it than would fit."""
    room, waiting = _LONGEST_LITERAL, [value]
    while waiting and room >= 0:
        part = waiting.pop()
        room -= 1 + (len(part) if isinstance(part, str | bytes | tuple | list | dict) else 0)
        if room >= 0 and isinstance(part, tuple | list | dict):
            waiting += part.items() if isinstance(part, dict) else part
    return room >= 0


def _literal(value: object) -> str | None:
    if type(value) is Buffer:
        return f"bufcheck.{value!r}"
    if not _is_short(value):
        return None
    if type(value) in (bool, int, float, str, bytes, tuple, list, dict, type(None)):
        with contextlib.suppress(SyntaxError, ValueError):
            if ast.literal_eval(text := repr(value)) == value:
                return text
    return None


def _home(value: object) -> tuple[str, str] | None:
    """The module and name that import the value."""
    module, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
    if not isinstance(module, str) or not isinstance(name, str) or module == "__main__":
        return None
    return (module, name) if getattr(sys.modules.get(module), name, None) is value else None


class _Test:
    def __init__(self, site: CallSite) -> None:
        self.site = site
        self.imports = {"import bufcheck"}
        self.constants: set[str] = set()
        self.wanted: set[str] = set()

    def spell(self, key: str, value: object, fallback: str) -> str:
        if home := _home(value) if callable(value) else None:
            self.imports |= set() if home[0] == "builtins" else {"from {} import {}".format(*home)}
            return home[1]
        written = self.site.arguments.get(key)
        if (key or not written) and (literal := _literal(value)):
            return literal
        if not written:
            self.wanted.add(fallback)
            return fallback
        self.need(written)
        return ast.unparse(written)

    def need(self, node: ast.AST) -> None:
        for name in _free_names(node):
            if name in self.site.values:
                self.define(name, self.site.values[name])
            elif not hasattr(builtins, name):
                self.wanted.add(name)

    def define(self, name: str, value: object) -> None:
        module = self.site.module
        if isinstance(value, ModuleType):
            self.imports.add(f"import {value.__name__}" + f" as {name}" * (name != value.__name__))
        elif home := _home(value):
            self.imports.add("from {} import {}".format(*home) + f" as {name}" * (name != home[1]))
        elif literal := _literal(value):
            self.constants.add(f"{name} = {literal}")
        elif module and module.__name__ != "__main__" and getattr(module, name, None) is value:
            self.imports.add(f"from {module.__name__} import {name}")
        else:
            self.wanted.add(name)

    def text(self, name: str, call: str) -> str:
        body = [call]
        defined: set[str] = set()
        for statement in reversed(self.site.statements):
            if names := _names_set(statement) & self.wanted:
                body.insert(0, ast.unparse(statement))
                # Changing an object needs it to be there already.
                defined = (defined | names) - (names & _free_names(statement))
                self.need(statement)
        parameters = ", ".join(sorted(self.wanted - defined))
        lines = indent("\n".join(sorted(self.constants) + body), "    ")
        imports = "\n".join(sorted(self.imports, key=lambda line: (line[0] == "f", line)))
        return f"{imports}\n\n\ndef test_{name}({parameters}):\n{lines}\n"


class TestWriter:
    """`options` are the keyword arguments that every test has to repeat; None is left out."""

    def __init__(self, role: str, subject: object, options: Mapping[str, object]) -> None:
        self._role, self._subject, self._options = role, subject, options
        self._site: CallSite | None = None

    @property
    def site(self) -> CallSite:
        self._site = self._site or _find_site()
        return self._site

    def write(self, rule: str, *more: str, fails_on_warnings: bool = False) -> str:
        test = _Test(self.site)
        arguments = [test.spell("", self._subject, self._role)]
        for key, value in self._options.items():
            arguments += [] if value is None else [f"{key}={test.spell(key, value, key)}"]
        listed = ", ".join([*arguments, *more])
        call = f"bufcheck.assert_{self._role}({listed})"
        if fails_on_warnings:
            call = f"assert not bufcheck.check_{self._role}({listed}).findings"
        return test.text(rule.replace("-", "_"), call)
