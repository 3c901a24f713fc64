"""A numba type that holds one number for each of 16 paths.

The model's recursions run along age and time, so the path is the only axis that vectorises. With this
type the kernel is written as for one path, and its state stays in vector registers. The code here emits
plain LLVM vector operations, which become one AVX-512, two AVX2 or four NEON instructions each.

Arithmetic, bit and comparison operators work lane by lane, and a scalar operand takes the lanes' type.
No operation mixes lanes or reorders arithmetic, so a path's result does not depend on its lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from pepsim.engine.vectors.blocks import LANES

Lanes = Any
"""Annotates a value of the lanes type, which exists in compiled code only."""


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


def _lanes_among(*operands: Any) -> LanesType | None:
    """The one lanes type among operands that are otherwise scalars."""
    found = {operand for operand in operands if not isinstance(operand, types.Number)}
    only = found.pop() if len(found) == 1 else None
    return only if isinstance(only, LanesType) else None


def _operands(context: Any, builder: Any, kinds: Any, values: Any, lanes: Any) -> list[Any]:
    """LLVM values as vectors, with each scalar repeated in every lane."""
    vector = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first_lane = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)

    def repeated(value: Any, kind: Any) -> Any:
        scalar = context.cast(builder, value, kind, lanes.dtype)
        return builder.shuffle_vector(
            builder.insert_element(vector, scalar, ir.IntType(32)(0)), vector, first_lane
        )

    return [v if kind == lanes else repeated(v, kind) for v, kind in zip(values, kinds, strict=True)]


def _define(operation: Callable[..., Any], emit: Callable[..., Any], compares: bool = False) -> None:
    """Give lanes a binary operator. `emit` takes the builder, the element type and both operands."""

    def typer(left: Any, right: Any) -> LanesType | None:
        lanes = _lanes_among(left, right)
        return LanesType(types.boolean) if lanes is not None and compares else lanes

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes: Any = _lanes_among(*signature.args)
        return emit(builder, lanes.dtype, *_operands(context, builder, signature.args, values, lanes))

    type_callable(operation)(lambda context: typer)
    for kinds in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(operation, *kinds)(lower)


def _instruction_for(dtype: Any, on_floats: str, on_signed: str, on_unsigned: str) -> str:
    return on_floats if isinstance(dtype, types.Float) else on_signed if dtype.signed else on_unsigned


def _instruction(*names: str) -> Callable[..., Any]:
    return lambda builder, dtype, left, right: getattr(builder, _instruction_for(dtype, *names))(left, right)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, dtype, left, right: builder.fcmp_ordered(symbol, left, right)


for _name, _instructions in {
    "add": ("fadd", "add", "add"),
    "sub": ("fsub", "sub", "sub"),
    "mul": ("fmul", "mul", "mul"),
    "truediv": ("fdiv", "", ""),
    "and": ("", "and_", "and_"),
    "or": ("", "or_", "or_"),
    "xor": ("", "xor", "xor"),
    "lshift": ("", "shl", "shl"),
    "rshift": ("", "ashr", "lshr"),
}.items():
    _define(getattr(operator, f"__{_name}__"), _instruction(*_instructions))
    _define(getattr(operator, f"__i{_name}__"), _instruction(*_instructions))
for _operation, _symbol in {operator.lt: "<", operator.gt: ">", operator.ge: ">="}.items():
    _define(_operation, _comparison(_symbol), compares=True)


type_callable(operator.neg)(lambda context: lambda x: x if isinstance(x, LanesType) else None)
lower_builtin(operator.neg, LanesType)(lambda context, builder, signature, values: builder.fneg(values[0]))


def _call(builder: Any, name: str, operands: list[Any]) -> Any:
    """Call one of LLVM's own functions on vectors of floats."""
    vector = operands[0].type
    name = f"llvm.{name}.v{LANES}{vector.element.intrinsic_name}"
    signature = ir.FunctionType(vector, [vector] * len(operands))
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), operands)


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> Any:
    """The signature and code of a function whose operands and result are the same lanes type."""
    lanes: Any = _lanes_among(*kinds)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, _operands(context, builder, signature.args, values, lanes))

    return lanes(*kinds), lower


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a · b + c, fused where the processor can."""
    return _lanewise(lambda builder, operands: _call(builder, "fmuladd", operands), a, b, c)


@intrinsic
def sqrt(typing: Any, x: Any) -> Any:
    return _lanewise(lambda builder, operands: _call(builder, "sqrt", operands), x)


@intrinsic
def rint(typing: Any, x: Any) -> Any:
    return _lanewise(lambda builder, operands: _call(builder, "rint", operands), x)


@intrinsic
def ceil(typing: Any, x: Any) -> Any:
    return _lanewise(lambda builder, operands: _call(builder, "ceil", operands), x)


@intrinsic
def floor(typing: Any, x: Any) -> Any:
    return _lanewise(lambda builder, operands: _call(builder, "floor", operands), x)


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """The larger operand, or `b` if either is NaN."""
    return _lanewise(lambda builder, ab: builder.select(builder.fcmp_ordered(">", *ab), *ab), a, b)


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    """The smaller operand, or `b` if either is NaN."""
    dtype = a.dtype if isinstance(a, LanesType) else b.dtype

    def emit(builder: Any, ab: list[Any]) -> Any:
        less = getattr(builder, _instruction_for(dtype, "fcmp_ordered", "icmp_signed", "icmp_unsigned"))
        return builder.select(less("<", *ab), *ab)

    return _lanewise(emit, a, b)


@intrinsic
def where(typing: Any, condition: Any, a: Any, b: Any) -> Any:
    lanes: Any = _lanes_among(a, b)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(values[0], *_operands(context, builder, signature.args[1:], values[1:], lanes))

    return lanes(condition, a, b), lower


@intrinsic
def full(typing: Any, scalar: Any) -> Any:
    """A scalar in every lane."""
    lanes = LanesType(scalar)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _operands(context, builder, signature.args, values, lanes)[0]

    return lanes(scalar), lower


@intrinsic
def lane_numbers(typing: Any) -> Any:
    """0, 1, … 15, as uint64."""
    lanes = LanesType(types.uint64)
    return lanes(), lambda context, *_: ir.Constant(context.get_value_type(lanes), list(range(LANES)))


@intrinsic
def lane(typing: Any, lanes: Any, index: Any) -> Any:
    """The number in one lane."""
    return lanes.dtype(lanes, index), lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def any_lane(typing: Any, condition: Any) -> Any:
    """Whether the condition holds in any lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(condition), lower


# The order in which AVX2 narrows 64-bit lanes with one instruction, where the plain order takes two.
# Applied twice, it is the plain order.
_PAIRED = [index & ~6 | (index & 2) << 1 | (index & 4) >> 1 for index in range(LANES)]


def _picked(builder: Any, vector: Any, positions: list[int]) -> Any:
    return builder.shuffle_vector(
        vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), LANES), positions)
    )


@intrinsic
def paired(typing: Any, words: Any) -> Any:
    """64-bit words in the order of lanes that `halves` takes, or back from it."""
    return words(words), lambda _, builder, __, values: _picked(builder, values[0], _PAIRED)


@intrinsic
def halves(typing: Any, words: Any) -> Any:
    """The low and the high 32 bits of `paired` words, as uint32 in the plain order of lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = builder.bitcast(values[0], ir.VectorType(ir.IntType(32), 2 * LANES))
        parts = [_picked(builder, both, [2 * index + half for index in _PAIRED]) for half in (0, 1)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(LanesType(types.uint32), 2)(words), lower


def _converted(context: Any, builder: Any, value: Any, source: Any, target: Any) -> Any:
    if source == target:
        return value
    instruction = {
        ("float32", "float64"): builder.fpext,
        ("float32", "int32"): builder.fptosi,
        ("float64", "int32"): builder.fptosi,
        ("int32", "float32"): builder.sitofp,
        ("float64", "float32"): builder.fptrunc,
    }[source.name, target.name]
    return instruction(value, context.get_value_type(LanesType(target)))


@intrinsic
def convert(typing: Any, lanes: Any, dtype: Any) -> Any:
    """The same numbers in another type, as `astype` gives them."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _converted(context, builder, values[0], lanes.dtype, dtype.dtype)

    return LanesType(dtype.dtype)(lanes, dtype), lower


@intrinsic
def view(typing: Any, lanes: Any, dtype: Any) -> Any:
    """The same bits as another type of their size."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(signature.return_type))

    return LanesType(dtype.dtype)(lanes, dtype), lower


def _address(context: Any, builder: Any, signature: Any, values: Any, of_lanes: bool = True) -> Any:
    """A pointer to `array[index]` in a C-ordered array: to a row of lanes, or to a number."""
    array, index = signature.args[:2]
    if isinstance(index, types.BaseTuple):
        positions = list(zip(cgutils.unpack_tuple(builder, values[1]), index, strict=True))
    else:
        positions = [(values[1], index)]
    if array.layout != "C" or array.ndim != len(positions) + of_lanes:
        raise TypeError(f"{array} cannot be indexed by {index}")
    data = context.make_array(array)(context, builder, values[0])
    row = context.get_constant(types.intp, 0)
    for (position, kind), size in zip(positions, cgutils.unpack_tuple(builder, data.shape), strict=False):
        row = builder.add(builder.mul(row, size), context.cast(builder, position, kind, types.intp))
    item = context.get_value_type(LanesType(array.dtype) if of_lanes else array.dtype)
    return builder.gep(builder.bitcast(data.data, item.as_pointer()), [row])


@intrinsic
def entry(typing: Any, array: Any, index: Any) -> Any:
    """The number `array[index]`, without the test for a negative index that would slow an inner loop."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, of_lanes=False))

    return array.dtype(array, index), lower


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """`array[index]`, where the index covers all axes but the last. It is not checked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return LanesType(array.dtype)(array, index), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index] = lanes`, in the array's type."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = _converted(context, builder, values[2], lanes.dtype, array.dtype)
        builder.store(value, _address(context, builder, signature, values), align=4)

    return types.none(array, index, lanes), lower


@intrinsic
def stream(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`store` past the caches, into an array from `allocate`. That spares reading what is overwritten."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        written = builder.store(values[2], _address(context, builder, signature, values), align=64)
        written.set_metadata("nontemporal", builder.module.add_metadata([cgutils.int32_t(1)]))

    return types.none(array, index, lanes), lower


@intrinsic
def end_streaming(typing: Any) -> Any:
    """Make what was streamed visible to other threads."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.fence("seq_cst")

    return types.none(), lower


@intrinsic
def add_to(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index] += lanes`, in the array's type."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        value = _converted(context, builder, values[2], lanes.dtype, array.dtype)
        builder.store(builder.fadd(builder.load(address, align=4), value), address, align=4)

    return types.none(array, index, lanes), lower


@intrinsic
def clear(typing: Any, array: Any) -> Any:
    """`array[...] = 0`, for a C-ordered array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0])
        cgutils.memset(builder, data.data, builder.mul(data.nitems, data.itemsize), 0)

    return (types.none(array), lower) if array.layout == "C" else None


@intrinsic
def rows_of(typing: Any, array: Any) -> Any:
    """A C-ordered array of (…, lane) as a view of (row, lane)."""
    flat = array.copy(ndim=2)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0])
        rows = context.make_array(flat)(context, builder)
        lanes, size = context.get_constant(types.intp, LANES), data.itemsize
        shape, strides = [builder.udiv(data.nitems, lanes), lanes], [builder.mul(size, lanes), size]
        context.populate_array(
            rows, data=data.data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return rows._getvalue()

    return (flat(array), lower) if array.layout == "C" else None


@intrinsic
def in_memory(typing: Any, items: Any) -> Any:
    """A tuple as a table to be indexed at run time, which would otherwise copy all of its items."""
    table = types.CPointer(items.dtype)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), context.get_value_type(table))

    return table(items), lower


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start bringing the item `array[index]` into the cache. An index out of range does no harm."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0])
        positions = zip(cgutils.unpack_tuple(builder, values[1]), index, strict=True)
        indices = [context.cast(builder, position, kind, types.intp) for position, kind in positions]
        item = cgutils.get_item_pointer(context, builder, array, data, indices)
        address = builder.bitcast(item, cgutils.voidptr_t)
        hint = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, hint, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 2, 1))])  # for reading, into L2, data

    return types.none(array, index), lower
