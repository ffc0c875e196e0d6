"""Running kernels in Python under NUMBA_DISABLE_JIT=1, so that a debugger and coverage reach them.

Python would not compute what the machine code does. There, arithmetic on integers has 64 bits
whatever arrays they came from, and wraps around; True + True is 2; a store drops the bits that do
not fit; and 1 / 0 or log(0) is quietly infinite. So a kernel's source is parsed again and
rewritten: each operand and each indexed array is wrapped in a call to this module, which imitates
the machine. Files and line numbers stay the same.

A negative index raises IndexError here, since machine code would read outside the array.
Unsigned 64-bit integers, which kernels do not use, keep numpy's rules.
"""

import ast
import inspect
import operator
import sys
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType
from typing import Any

import numpy as np

from skmorse._support.callees import Callee, with_callees_replaced

_THIS_MODULE = "_interpreter"  # its name in rewritten code
_BITWISE = (ast.BitAnd, ast.BitOr, ast.BitXor, ast.Invert)


def interpreted_version(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a Python function that computes what the compiled kernel would."""
    rewritten = _rewritten(function)

    def run(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return _as_python(rewritten(*arguments, **keywords))

    return run


def _as_python(result: Any) -> Any:
    """Convert the numpy scalars in a result to Python numbers, which is what numba returns."""
    if type(result) is tuple:
        return tuple(_as_python(member) for member in result)
    return result.item() if isinstance(result, np.generic) else result


@cache
def _interpreted_callee(callee: Callee) -> Callable[..., Any]:
    return _rewritten(callee.function)


def _rewritten(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a copy of a function with rewritten code, which calls rewritten callees."""
    original = function.__code__
    lines, _ = inspect.findsource(function)
    codes = _rewritten_file("".join(lines), original.co_filename)
    code = codes[original.co_name, original.co_firstlineno]
    copy = with_callees_replaced(function, _interpreted_callee, code)
    copy.__globals__[_THIS_MODULE] = sys.modules[__name__]
    return copy


@cache
def _rewritten_file(source: str, path: str) -> dict[tuple[str, int], CodeType]:
    """Return the rewritten code of each function in a file, by its name and first line."""
    tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source)))
    codes = _codes_in(compile(tree, path, "exec"))
    return {(code.co_name, code.co_firstlineno): code for code in codes}


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    """Yield the code of every function and class that is defined in some code, at any depth."""
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _codes_in(constant)


class _Rewriter(ast.NodeTransformer):
    """Turns `a[i] + 1` into `_number(_Items(a)[i]) + _number(1)`, and so on."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        node.left = self._operand(node.left, node.op)
        node.right = self._operand(node.right, node.op)
        if isinstance(node.op, ast.Pow):
            return _call(_power, node.left, node.right)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        node.target = self.visit(node.target)
        node.value = self._operand(node.value, node.op)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        node.operand = self._operand(node.operand, node.op)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        node.value = _call(_Items, node.value)
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if ast.unparse(node.func).startswith("math."):
            return _call(_quietly, node.func, *node.args)
        return node

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.pattern:
        """Leave `case -1` as it is: a pattern may hold no call."""
        return node

    def _operand(self, node: ast.expr, operation: ast.AST) -> ast.expr:
        convert = _bits if isinstance(operation, _BITWISE) else _number
        return _call(convert, self.visit(node))


def _call(function: Callable[..., Any], *arguments: ast.expr) -> ast.expr:
    """Return the syntax of a call to a function of this module."""
    name = ast.Attribute(ast.Name(_THIS_MODULE, ast.Load()), function.__name__, ast.Load())
    return ast.copy_location(ast.Call(name, list(arguments), []), arguments[0])


_WIDE_TYPE: dict[type, type] = {
    float: np.float64,
    **dict.fromkeys((int, bool, np.bool_, np.int8, np.int16, np.int32), np.int64),
    **dict.fromkeys((np.uint8, np.uint16, np.uint32), np.int64),
}


def _number(value: Any) -> Any:
    """Return an operand of arithmetic as a numpy number of 64 bits."""
    wide_type = _WIDE_TYPE.get(type(value))
    return value if wide_type is None else wide_type(value)


def _bits(value: Any) -> Any:
    """Return an operand of &, |, ^ or ~ as `_number` does, except that a boolean stays boolean."""
    return np.bool_(value) if type(value) in (bool, np.bool_) else _number(value)


def _power(base: Any, exponent: Any) -> Any:
    """Take a whole power by repeated squaring, which rounds as numba does."""
    if not isinstance(exponent, np.integer) or exponent < 0:
        return base**exponent
    result = _number(1)
    while exponent:
        if exponent & 1:
            result = result * base
        base = base * base
        exponent >>= 1
    return result


def _quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function of `math`. If it raises, return the NaN or infinity that numpy's gives."""
    try:
        return function(*arguments)
    except (ValueError, OverflowError):
        return getattr(np, function.__name__)(*arguments)


class _Items:
    """A wrapper of an array or a tuple that imitates the indexing of machine code.

    A negative index of an array is refused, and a stored integer that is too large wraps around.
    """

    __slots__ = ("container",)

    def __init__(self, container: Any) -> None:
        self.container = container

    def __getitem__(self, index: Any) -> Any:
        return self.container[self._checked(index)]

    def __setitem__(self, index: Any, value: Any) -> None:
        index = self._checked(index)
        try:
            self.container[index] = value
        except OverflowError:
            self.container[index] = np.asarray(value).astype(self.container.dtype)

    def _checked(self, index: Any) -> Any:
        if isinstance(index, tuple):
            return tuple([self._checked(member) for member in index])
        if isinstance(index, slice):
            return index
        position = operator.index(index)
        if position < 0 and isinstance(self.container, np.ndarray):
            raise IndexError(f"The index {position} is negative, which no kernel may use.")
        return position
