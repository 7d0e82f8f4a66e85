"""The Pack: one number for each lane, held in vector registers.

In compiled code a Pack takes the arithmetic and comparison operators, mixed freely with plain
numbers, so a kernel reads like scalar code and is sure to be vectorised. LLVM splits a Pack into
whatever vectors the processor has.

A Block is a view of an array of shape (rows, LANES): `block[row]` is a Pack, and `block[row, lane]`
one number. It is two words where an array is nine, so it is cheap to hand to a subroutine.

The functions here exist only inside kernels; their bodies are the LLVM code beneath them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from phaseplane.engine.basics import Floats

LANES = 32

# What the type checker sees: none has a Python form.
Pack = Any
Mask = Any
Block = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)

# What writes the LLVM code of each function and operator, for vectors of any length.
EMITTERS: dict[Callable[..., Any], Callable[..., Any]] = {}


class _PackType(types.Type):  # type: ignore[misc]
    pass


class _MaskType(types.Type):  # type: ignore[misc]
    pass


class _BlockType(types.Type):  # type: ignore[misc]
    pass


_PACK, _MASK, _BLOCK = _PackType("Pack"), _MaskType("Mask"), _BlockType("Block")
_FIELDS = [("data", types.CPointer(types.float64)), ("rows", types.intp)]
register_model(_BlockType)(lambda manager, type_: models.StructModel(manager, type_, _FIELDS))
register_model(_PackType)(lambda manager, type_: models.PrimitiveModel(manager, type_, _DOUBLES))
register_model(_MaskType)(lambda manager, type_: models.PrimitiveModel(manager, type_, _BITS))


def rows(count: int) -> Floats:
    """Zeroed room for `count` Packs, aligned to cache lines."""
    room = np.zeros(count * LANES + 8)
    skip = -room.ctypes.data % 64 // 8
    return room[skip : skip + count * LANES].reshape(count, LANES)


def _as_pack(context: Any, builder: Any, value: Any, type_: Any) -> Any:
    if not isinstance(type_, types.Number):
        return value
    return broadcast(builder, context.cast(builder, value, type_, types.float64), _DOUBLES)


def broadcast(builder: Any, scalar: Any, vector: Any) -> Any:
    """LLVM code for one number in every element of a vector type."""
    first = builder.insert_element(vector(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


def _define(
    function: Callable[..., Any],
    result: Any,
    emit: Callable[..., Any],
    *signatures: tuple[Any, ...],
) -> None:
    """Give `function` a body on Packs. Numbers among its arguments are spread over the lanes."""

    def typer(*args: Any) -> Any:
        fits = (len(s) == len(args) and all(map(isinstance, args, s)) for s in signatures)
        return result if any(fits) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, *(_as_pack(context, builder, *pair) for pair in pairs))

    # Numba reads the number of arguments from the typer's own signature.
    by_arity = (lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c))
    EMITTERS[function] = emit
    type_callable(function)(lambda context: by_arity[len(signatures[0]) - 1])
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *args: Any) -> Any:
        vector = args[0].type
        shape, full_name = (
            ir.FunctionType(vector, [vector] * len(args)),
            f"llvm.{name}.v{vector.count}f64",
        )
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, full_name), args)

    return emit


def _comparison(sign: str) -> Callable[..., Any]:
    if sign == "!=":
        return lambda builder, a, b: builder.fcmp_unordered(sign, a, b)
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _power_of_two(builder: Any, exponent: Any) -> Any:
    # Adding 2^52 leaves the biased exponent in the low bits, to be shifted into its place.
    doubles, integers = exponent.type, ir.VectorType(ir.IntType(64), exponent.type.count)
    biased = builder.fadd(exponent, doubles(2.0**52 + 1023))
    return builder.bitcast(builder.shl(builder.bitcast(biased, integers), integers(52)), doubles)


def _lane_bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), ir.IntType(64))


def _any_lane(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", _lane_bits(builder, mask), ir.IntType(64)(0))


def _extreme(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def block(array: Floats, first: int, count: int) -> Block:
    """`count` rows of an array, from `first` on."""


def lane_bits(mask: Mask) -> Any:
    """A whole number with a bit set for each lane in which the mask holds."""


def least(a: Pack, b: Pack) -> Pack:
    """The smaller in each lane, or b where either is NaN."""


def greatest(a: Pack, b: Pack) -> Pack:
    """The larger in each lane, or b where either is NaN."""


def spread(value: float) -> Pack:
    """One number in every lane."""


def where(mask: Mask, chosen: Pack, otherwise: Pack) -> Pack:
    """Choose lane by lane."""


def any_lane(mask: Mask) -> Any:
    """Whether the mask holds in some lane."""


def multiply_add(a: Pack, b: Pack, c: Pack) -> Pack:
    """a·b + c, in one instruction where there is one."""


def root(value: Pack) -> Pack:
    """The square root."""


def floor(value: Pack) -> Pack:
    """Round down."""


def nearest(value: Pack) -> Pack:
    """Round to the nearest whole number."""


def with_sign(size: Pack, sign: Pack) -> Pack:
    """The size of the first with the sign of the second."""


def power_of_two(exponent: Pack) -> Pack:
    """2^exponent, for whole exponents from -1022 to 1023."""


_P, _M, _N = _PackType, _MaskType, types.Number
_MIXED = ((_P, _P), (_P, _N), (_N, _P))

for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _operator in (_name, "i" + _name):
        _define(getattr(operator, _operator), _PACK, getattr(ir.IRBuilder, _instruction), *_MIXED)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), _MASK, _comparison(_sign), *_MIXED)
for _name in ("and", "or"):
    for _operator in (_name + "_", "i" + _name):
        _define(getattr(operator, _operator), _MASK, getattr(ir.IRBuilder, _name + "_"), (_M, _M))
_define(operator.invert, _MASK, ir.IRBuilder.not_, (_M,))
_define(least, _PACK, _extreme("<"), *_MIXED)
_define(greatest, _PACK, _extreme(">"), *_MIXED)
_define(lane_bits, types.int64, _lane_bits, (_M,))
_define(operator.neg, _PACK, ir.IRBuilder.fneg, (_P,))
_define(abs, _PACK, _llvm("fabs"), (_P,))
_define(spread, _PACK, lambda builder, value: value, (_N,))
_define(where, _PACK, ir.IRBuilder.select, (_M, _N, _N), *((_M, *pair) for pair in _MIXED))
_define(any_lane, types.boolean, _any_lane, (_M,))
_define(multiply_add, _PACK, _llvm("fmuladd"), *((_P, a, b) for a in (_P, _N) for b in (_P, _N)))
_define(root, _PACK, _llvm("sqrt"), (_P,))
_define(floor, _PACK, _llvm("floor"), (_P,))
_define(nearest, _PACK, _llvm("rint"), (_P,))
_define(with_sign, _PACK, _llvm("copysign"), *_MIXED)
_define(power_of_two, _PACK, _power_of_two, (_P,))


def _element_type(owner: Any, index: Any) -> Any:
    if owner != _BLOCK:
        return None
    return types.float64 if isinstance(index, types.BaseTuple) else _PACK


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Of `block[row]` or `block[row, lane]`."""
    index, one_lane = signature.args[1], isinstance(signature.args[1], types.BaseTuple)
    parts = (
        zip(cgutils.unpack_tuple(builder, args[1]), index, strict=True)
        if one_lane
        else [(args[1], index)]
    )
    row, *lane = (context.cast(builder, value, type_, types.intp) for value, type_ in parts)
    first = builder.gep(builder.extract_value(args[0], 0), [builder.mul(row, row.type(LANES))])
    return builder.gep(first, lane) if one_lane else builder.bitcast(first, _DOUBLES.as_pointer())


def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args), align=8)


def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if isinstance(signature.args[1], types.BaseTuple):
        value = context.cast(builder, args[2], signature.args[2], types.float64)
    else:
        value = _as_pack(context, builder, args[2], signature.args[2])
    builder.store(value, _address(context, builder, signature, args), align=8)
    return context.get_dummy_value()


def _block(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    first, count = (context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2))
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    start = builder.gep(data, [builder.mul(first, first.type(LANES))])
    return cgutils.make_anonymous_struct(builder, [start, count])


type_callable(block)(lambda context: lambda array, first, count: _BLOCK)
type_callable(len)(lambda context: lambda owner: types.intp if owner == _BLOCK else None)
type_callable(operator.getitem)(lambda context: _element_type)
type_callable(operator.setitem)(
    lambda context: lambda owner, index, value: types.none if owner == _BLOCK else None
)
lower_builtin(block, types.Array, types.Any, types.Any)(_block)
lower_builtin(len, _BlockType)(lambda context, builder, _, args: builder.extract_value(args[0], 1))
lower_builtin(operator.getitem, _BlockType, types.Any)(_get)
lower_builtin(operator.setitem, _BlockType, types.Any, types.Any)(_set)
