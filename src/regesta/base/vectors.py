"""Sixteen float32 lanes as one value inside compiled kernels.

Numba vectorises loops but cannot hold a tile of sums in registers. These operations emit portable
LLVM vector code, which the compiler splits to suit the processor. Nothing checks bounds.
"""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16
FEATURES = os.environ.get("NUMBA_CPU_FEATURES") or binding.get_host_cpu_features().flatten()
FILLS_ONE_REGISTER = "+avx512f" in FEATURES
# x86 without AVX: a value takes four of the sixteen registers.
FILLS_FOUR_REGISTERS = "+sse" in FEATURES and "+avx" not in FEATURES
Vector = Any  # such a value exists in compiled code only
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_FUSED = ("contract",)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float32x16")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: Any) -> None:
        super().__init__(manager, vector_type, _FLOATS)


def _element(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), _FLOATS.as_pointer())


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _element(context, builder, signature.args[0], *arguments[:2])


def _constant(value: float) -> Any:
    return ir.Constant(_FLOATS, [value] * LANES)


def _multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=_FUSED), c, flags=_FUSED)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _polynomial(builder: Any, x: Any, coefficients: tuple[float, ...]) -> Any:
    value = _constant(coefficients[0])
    for coefficient in coefficients[1:]:
        value = _multiply_add(builder, value, x, _constant(coefficient))
    return value


def _exp(builder: Any, x: Any) -> Any:
    """e**x for x <= 0, as 2**n times a Taylor series; the relative error is below 1e-5."""
    power = builder.fmul(_larger(builder, x, _constant(-60.0)), _constant(1.4426950408889634))
    rounding = ir.FunctionType(_FLOATS, [_FLOATS])
    rint = cgutils.get_or_insert_function(builder.module, rounding, f"llvm.rint.v{LANES}f32")
    whole = builder.call(rint, [power])
    series = (0.0013333558, 0.0096181291, 0.0555041087, 0.2402265070, 0.6931471806, 1.0)
    fraction = _polynomial(builder, builder.fsub(power, whole), series)
    exponent = builder.shl(builder.fptosi(whole, _INTEGERS), ir.Constant(_INTEGERS, [23] * LANES))
    return builder.bitcast(builder.add(builder.bitcast(fraction, _INTEGERS), exponent), _FLOATS)


def _log(builder: Any, x: Any) -> Any:
    """log x for x > 0, from the exponent bits and the atanh series of the mantissa."""
    bits = builder.bitcast(x, _INTEGERS)
    shift = ir.Constant(_INTEGERS, [23] * LANES)
    root_half = ir.Constant(_INTEGERS, [0x3F3504F3] * LANES)
    exponent = builder.ashr(builder.sub(bits, root_half), shift)
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), _FLOATS)
    one = _constant(1.0)
    z = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
    series = builder.fmul(z, _polynomial(builder, builder.fmul(z, z), (2 / 7, 2 / 5, 2 / 3, 2.0)))
    return _multiply_add(builder, builder.sitofp(exponent, _FLOATS), _constant(0.69314718), series)


def _lanewise(emit: Callable[..., Any], arity: int) -> tuple[Any, Any]:
    signature = _VECTOR(*[_VECTOR] * arity)
    return signature, lambda _context, builder, _signature, arguments: emit(builder, *arguments)


@intrinsic
def load(_typing: Any, array: Any, _offset: Any) -> Any:
    """Sixteen values from a flat offset of a contiguous float32 array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _VECTOR(array, types.intp), emit


@intrinsic
def store(_typing: Any, array: Any, _offset: Any, _value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _VECTOR), emit


@intrinsic
def transpose(_typing: Any, source: Any, _at: Any, target: Any, _to: Any, _stride: Any) -> Any:
    """Write sixteen consecutive vectors as the columns of sixteen rows `stride` apart."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def address(index: int, offset: Any) -> Any:
            offset = builder.add(arguments[index + 1], offset)
            return _element(context, builder, signature.args[index], arguments[index], offset)

        number = partial(context.get_constant, types.intp)
        rows = [builder.load(address(0, number(n * LANES)), align=4) for n in range(LANES)]
        for bit in (8, 4, 2, 1):  # exchange this bit of the row's number and of the lane's
            low = [n if not n & bit else LANES + n - bit for n in range(LANES)]
            masks = [ir.Constant(_INTEGERS, [n + shift for n in low]) for shift in (0, bit)]
            rows = [
                builder.shuffle_vector(rows[n & ~bit], rows[n | bit], masks[bool(n & bit)])
                for n in range(LANES)
            ]
        for n, row in enumerate(rows):
            builder.store(row, address(2, builder.mul(arguments[4], number(n))), align=4)
        return context.get_dummy_value()

    return types.none(source, types.intp, target, types.intp, types.intp), emit


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_constant(0.0), value, ir.Constant(ir.IntType(32), 0))
    return builder.shuffle_vector(first, first, ir.Constant(_INTEGERS, [0] * LANES))


@intrinsic
def splat(_typing: Any, _value: Any) -> Any:
    return _VECTOR(types.float32), lambda _c, builder, _s, values: _spread(builder, values[0])


@intrinsic
def load_splat(_typing: Any, array: Any, _offset: Any) -> Any:
    """One value from a flat offset, in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return _spread(builder, builder.load(builder.gep(data, [arguments[1]])))

    return _VECTOR(array, types.intp), emit


@intrinsic
def multiply_add(_typing: Any, _a: Any, _b: Any, _c: Any) -> Any:
    return _lanewise(_multiply_add, 3)


@intrinsic
def add(_typing: Any, _a: Any, _b: Any) -> Any:
    return _lanewise(lambda builder, a, b: builder.fadd(a, b), 2)


@intrinsic
def subtract(_typing: Any, _a: Any, _b: Any) -> Any:
    return _lanewise(lambda builder, a, b: builder.fsub(a, b), 2)


@intrinsic
def maximum(_typing: Any, _a: Any, _b: Any) -> Any:
    return _lanewise(_larger, 2)


@intrinsic
def exp(_typing: Any, _x: Any) -> Any:
    return _lanewise(_exp, 1)


@intrinsic
def log(_typing: Any, _x: Any) -> Any:
    return _lanewise(_log, 1)
