"""Run the board's code on CPython with the ESP32's 32-bit floats.

    flow = Float32().load("hivol_shared.flow")

Each module is compiled from a rewritten syntax tree. Every float constant, operand and result is
rounded to 24 bits, an integer that meets a float is converted first, and `math`, `sum`, `float`
and `round` work in single precision. Integers stay exact. `sys.modules` is left alone.
"""

import ast
import builtins
import ctypes
import math
import operator
import types
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = (ROOT / "shared", ROOT / "firmware")

OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
    ast.Eq: "eq",
    ast.NotEq: "ne",
}


def single(value):
    """The nearest 32-bit float to a float. Anything else is returned as it is."""
    return ctypes.c_float(value).value if isinstance(value, float) else value


def _as_float(value):
    return ctypes.c_float(value).value if isinstance(value, int | float) else value


def _operate(name, left, right):
    numbers = isinstance(left, int | float) and isinstance(right, int | float)
    if numbers and (isinstance(left, float) or isinstance(right, float) or "truediv" in name):
        left, right = _as_float(left), _as_float(right)
    return single(getattr(operator, name)(left, right))


def _sum(values, start=0):
    for value in values:
        start = _operate("add", start, value)
    return start


def _round(value, digits=None):
    return single(round(single(value), digits))


def _single_math():
    def narrowed(function):
        return lambda *arguments: single(function(*map(_as_float, arguments)))

    module = types.ModuleType("math")
    for name, member in vars(math).items():
        if not name.startswith("_"):
            setattr(module, name, narrowed(member) if callable(member) else single(member))
    module.ldexp = lambda mantissa, exponent: single(math.ldexp(single(mantissa), exponent))
    return module


def _call(function, *arguments):
    return ast.Call(ast.Name(function, ast.Load()), list(arguments), [])


class _Rewriter(ast.NodeTransformer):
    def visit_Constant(self, node):
        return ast.copy_location(ast.Constant(single(node.value)), node)

    def visit_Call(self, node):
        return ast.copy_location(_call("_single_", self.generic_visit(node)), node)

    def visit_BinOp(self, node):
        self.generic_visit(node)
        return self._operation(node, node.op, node.left, node.right)

    def visit_Compare(self, node):
        self.generic_visit(node)
        if len(node.ops) == 1:
            return self._operation(node, node.ops[0], node.left, node.comparators[0])
        node.left = _call("_single_", node.left)
        node.comparators = [_call("_single_", each) for each in node.comparators]
        return node

    def visit_AugAssign(self, node):
        """`a[i] += b` becomes an assignment that still evaluates `a` and `i` once."""
        self.generic_visit(node)
        if type(node.op) not in OPERATORS:
            return node
        statements = []
        for part in ("value", "slice"):
            if hasattr(node.target, part):
                name = f"_{part}_"
                statements.append(
                    ast.Assign([ast.Name(name, ast.Store())], getattr(node.target, part))
                )
                setattr(node.target, part, ast.Name(name, ast.Load()))
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        in_place = ast.Constant("i" + OPERATORS[type(node.op)])
        statements.append(
            ast.Assign([node.target], _call("_operate_", in_place, current, node.value))
        )
        return [ast.copy_location(statement, node) for statement in statements]

    @staticmethod
    def _operation(node, op, left, right):
        if type(op) not in OPERATORS:
            return node
        name = ast.Constant(OPERATORS[type(op)])
        return ast.copy_location(_call("_operate_", name, left, right), node)


class Float32:
    """A private set of modules. `stand_ins` are modules by name, such as a fake `machine`."""

    def __init__(self, stand_ins=None, folders=FOLDERS):
        self._folders = folders
        micropython = types.SimpleNamespace(const=lambda value: value)
        self._modules = {"math": _single_math(), "micropython": micropython} | (stand_ins or {})
        self._builtins = vars(builtins) | {
            "__import__": self._import,
            "_single_": single,
            "_operate_": _operate,
            "sum": _sum,
            "round": _round,
        }

    def load(self, name):
        """The module of that dotted name. What it imports from `folders` is 32-bit too."""
        if name not in self._modules:
            package, _, leaf = name.rpartition(".")
            parent = self.load(package) if package else None
            if name not in self._modules:  # unless its package has just imported it
                self._execute(name)
            if parent:
                setattr(parent, leaf, self._modules[name])
        return self._modules[name]

    def run(self, source, namespace=None):
        """Execute source text in 32-bit floats, and return its global names."""
        namespace = {} if namespace is None else namespace
        namespace["__builtins__"] = self._builtins
        tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source)))
        exec(compile(tree, namespace.get("__file__", "<float32>"), "exec"), namespace)
        return namespace

    def _execute(self, name):
        path = self._find(name)
        if path is None:
            raise ModuleNotFoundError(name)
        module = self._modules[name] = types.ModuleType(name)
        module.__file__ = str(path)
        module.__package__ = name if path.stem == "__init__" else name.rpartition(".")[0]
        self.run(path.read_text(encoding="utf-8"), vars(module))

    def _find(self, name):
        stems = [folder.joinpath(*name.split(".")) for folder in self._folders]
        paths = [path for s in stems for path in (s / "__init__.py", s.with_suffix(".py"))]
        return next((path for path in paths if path.is_file()), None)

    def _import(self, name, globals=None, locals=None, fromlist=(), level=0):
        if level:
            base = globals["__package__"].rsplit(".", level - 1)[0]
            name = f"{base}.{name}".rstrip(".")
        top = name.partition(".")[0]
        if top not in self._modules and not self._find(top):
            return builtins.__import__(name, globals, locals, fromlist)
        module = self.load(name)
        for member in fromlist or ():
            if not hasattr(module, member) and self._find(f"{name}.{member}"):
                self.load(f"{name}.{member}")
        return module if fromlist else self.load(top)
