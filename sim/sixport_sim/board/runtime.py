"""MicroPython's world, built on CPython: the firmware's own files, in modules private to one board.

Arithmetic is rounded to single precision after every operation, as on the Pico. Only the modules
that the Pico has can be imported.
"""

import __future__

import array
import ast
import binascii
import builtins
import functools
import json
import math
import re
import struct
from collections.abc import Callable, Iterable
from pathlib import Path
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any

import sixport_fw
from sixport_sim.board.buses import Buses
from sixport_sim.board.console import Console
from sixport_sim.board.flash import Flash

PACKAGE = Path(sixport_fw.__file__).parent
GUEST = Path(__file__).with_name("guest")
_ROUNDED = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_MATH = "acos atan atan2 copysign cos exp log log10 log2 sin sqrt degrees radians"
_FREE_HEAP = 150_000  # CPython has no such heap to measure


def main_file() -> Path:
    """main.py, which a wheel keeps inside the package and a checkout beside it."""
    packed = PACKAGE / "_boot" / "main.py"
    return packed if packed.exists() else PACKAGE.parent / "main.py"


class _SinglePrecision(ast.NodeTransformer):
    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        viper = any(ast.unparse(name) == "micropython.viper" for name in node.decorator_list)
        return node if viper else self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if isinstance(node.value, float):
            node.value = array.array("f", [node.value])[0]
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        return self._rounded(node) if isinstance(node.op, _ROUNDED) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST | list[ast.AST]:
        self.generic_visit(node)
        if not isinstance(node.op, _ROUNDED):
            return node
        result = ast.parse(ast.unparse(node.target), mode="eval").body
        return [node, ast.copy_location(ast.Assign([node.target], self._rounded(result)), node)]

    def _rounded(self, node: ast.expr) -> ast.expr:
        return ast.copy_location(ast.Call(ast.Name("__single__", ast.Load()), [node], []), node)


@functools.cache
def _compiled(path: Path) -> CodeType:
    tree = ast.parse(path.read_bytes())
    if path.parent != GUEST:
        tree = ast.fix_missing_locations(_SinglePrecision().visit(tree))
    code: CodeType = compile(tree, str(path), "exec", flags=__future__.annotations.compiler_flag)
    return code


def _same(value: Any) -> Any:
    return value


def _seven_figures(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _seven_figures(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_seven_figures(item) for item in value]
    return float(f"{value:.7g}") if isinstance(value, float) else value


class Runtime:
    """One run of the interpreter, from a reset to the next."""

    def __init__(self, buses: Buses, console: Console, flash: Flash) -> None:
        self._scratch = array.array("f", [0.0])
        self._builtins: dict[str, Any] = vars(builtins) | {
            "__import__": self._import,
            "__single__": self._single,
            "open": flash.open,
            "print": console.print,
            "float": self._float_type(),
            "sum": self._sum,
        }
        stream = SimpleNamespace(buffer=console)
        poll = SimpleNamespace(register=lambda *_: None, ipoll=console.poll)
        version = SimpleNamespace(name="micropython", version=(1, 25, 0, ""))
        functions = {name: self._rounding(getattr(math, name)) for name in _MATH.split()}
        self._modules: dict[str, Any] = {
            "_buses": buses,
            "array": array,
            "binascii": SimpleNamespace(crc32=binascii.crc32, hexlify=binascii.hexlify),
            "gc": SimpleNamespace(
                collect=lambda: None, threshold=_same, mem_free=lambda: _FREE_HEAP
            ),
            "json": SimpleNamespace(
                dumps=lambda value: json.dumps(_seven_figures(value)),
                loads=lambda text: json.loads(text, parse_float=self._builtins["float"]),
            ),
            "math": SimpleNamespace(pi=self._single(math.pi), frexp=math.frexp, **functions),
            "micropython": SimpleNamespace(const=_same, native=_same, viper=_same),
            "os": SimpleNamespace(stat=flash.stat, rename=flash.rename, remove=flash.remove),
            "re": SimpleNamespace(compile=functools.partial(re.compile, flags=re.ASCII)),
            "select": SimpleNamespace(POLLIN=1, poll=lambda: poll),
            "struct": struct,
            "sys": SimpleNamespace(stdin=stream, stdout=stream, implementation=version),
        }
        self._modules["sys"].modules = self._modules

    def run_main(self) -> None:
        self._execute("__main__", main_file())

    def module(self, name: str) -> Any:
        if name not in self._modules:
            parts = name.split(".")
            path = PACKAGE.joinpath(*parts[1:]) if parts[0] == "sixport_fw" else GUEST / name
            path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
            if not path.exists():
                raise ImportError(f"no module named {name!r}")
            self._execute(name, path)
        return self._modules[name]

    def _execute(self, name: str, path: Path) -> None:
        module = self._modules[name] = ModuleType(name)
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        if path.parent != GUEST:
            vars(module)["__builtins__"] = self._builtins
        exec(_compiled(path), vars(module))

    def _import(
        self, name: str, _g: Any = None, _l: Any = None, names: Any = (), _level: int = 0
    ) -> Any:
        self.module(name.rpartition(".")[0] or name)
        module = self.module(name)
        for wanted in names or ():
            if not hasattr(module, wanted):
                setattr(module, wanted, self.module(f"{name}.{wanted}"))
        return module

    def _single(self, value: Any) -> Any:
        kind = type(value)
        if kind is float:
            self._scratch[0] = value
            return self._scratch[0]
        return complex(*array.array("f", [value.real, value.imag])) if kind is complex else value

    def _rounding(self, function: Callable[..., float]) -> Callable[..., Any]:
        return lambda *arguments: self._single(function(*arguments))

    def _sum(self, items: Iterable[Any]) -> Any:
        return functools.reduce(lambda a, b: self._single(a + b), items, 0)

    def _float_type(self) -> type:
        """Stands for `float`: it makes rounded floats, and every float is an instance of it."""
        single = self._single

        class SingleFloat(type):
            def __call__(cls, value: Any) -> Any:
                return single(float(value))

            def __instancecheck__(cls, value: Any) -> bool:
                return isinstance(value, float)

        return SingleFloat("float", (), {})
