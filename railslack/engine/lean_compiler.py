"""numba's compiler without the work that kernels do not need, which is most of it.

This leans on numba's internals, so `compiled` only uses it with the versions that it was tested on.
"""

from collections import Counter
from copy import copy
from functools import cached_property, reduce
from operator import gt, lt
from typing import Any, ClassVar

from llvmlite import binding
from llvmlite.ir import Constant
from numba import types
from numba.core import cgutils, ir, typed_passes, untyped_passes
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.lowering import Lower
from numba.core.runtime import rtsys


class _Whole(JITCodeLibrary):
    """The code of a kernel that Python calls, with all that it calls in turn. It is optimised once, as a whole."""

    def _optimize_functions(self, ll_module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.name.startswith("_ZN7cpython"):  # it only unpacks the arguments
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            elif not function.is_declaration and not function.name.startswith("NRT_"):
                function.linkage = "internal"
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization, tuning.slp_vectorization, tuning.loop_unrolling = True, False, False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Part(_Whole):
    """The code of a kernel for other kernels to link. It needs no machine code of its own."""

    _codegen: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._codegen = copy(self._codegen)
        self._codegen.set_env = lambda *_: None  # would write into the machine code


def _plain_call(context: Any, function: Any, arguments: Any) -> Any:
    """Return the signature of a call that is one instruction. numba would compile a function for each type."""
    called, kinds = getattr(function, "typing_key", None), [types.unliteral(kind) for kind in arguments]
    if (
        called in (min, max)
        and len(kinds) == 2
        and all(isinstance(kind, types.Integer | types.Float) for kind in kinds)
    ):
        both = context.unify_types(*kinds)
        return both(both, both)
    if called is int and len(kinds) == 1 and isinstance(kinds[0], types.Float):
        return types.int64(types.int64)
    return None


class _Typing:
    """Remembers the signatures of calls, which numba would work out anew in each round of its inference."""

    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(function, types.Dispatcher):  # or it is compiled again for each constant that it is given
            arguments = tuple(map(types.unliteral, arguments))
        if own := _plain_call(self._context, function, arguments):
            return own
        key = function, *arguments, *dict(keywords).items()
        if self._known.get(key) is None:
            self._known[key] = self._context.resolve_function_type(function, arguments, keywords)
        return self._known[key]


class _Lower(Lower):
    """numba copies a whole tuple of arrays to read one number from it, and leaves it to LLVM to undo that."""

    @cached_property
    def _values(self) -> dict[str, Any]:
        return {}

    @cached_property
    def _assignments(self) -> Counter[str]:
        return Counter(line.target.name for block in self.blocks.values() for line in block.find_insts(ir.Assign))

    def pre_lower(self) -> None:
        super().pre_lower()
        if self.func_ir.variable_lifetime.cfg.loops():  # or they are vectorised again at each call
            self.function.attributes.add("noinline")

    def post_block(self, block: Any) -> None:
        super().post_block(block)
        if not getattr(self.func_ir.func_id.func, "is_interleaved", False):
            return
        for loop in self.func_ir.variable_lifetime.cfg.loops().values():
            if block in map(self.blocks.get, loop.body) and loop.header in block.terminator.get_targets():
                hint = self.module.add_metadata(["llvm.loop.interleave.count", cgutils.int32_t(4)])
                name = self.module.add_metadata([self.builder.block.name, hint])
                name.operands = name, hint  # LLVM tells loops apart by metadata that names itself
                self.builder.block.terminator.set_metadata("llvm.loop", name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if self._assignments[name] == 1 and name not in self.varmap:
            self._values[name] = value
        else:
            self.builder.store(value, self._slot(name))

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else self.builder.load(self._slot(name))

    def _slot(self, name: str) -> Any:
        if name not in self.varmap:
            self.varmap[name] = self.alloca(name, self.typeof(name))
        return self.varmap[name]

    def _alloca_var(self, name: str, fetype: Any) -> None:
        pass

    def delvar(self, name: str) -> None:
        """Kernels count no references."""

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        if expr.static_rhs is not ir.UNDEFINED and op.__name__.endswith("pow"):
            return super().lower_binop(resty, expr, op)
        signature = self.fndesc.calltypes[expr]
        sides = [self._cast_var(side, kind) for side, kind in zip((expr.lhs, expr.rhs), signature.args, strict=True)]
        operator = self.context.typing_context.resolve_value_type(op)
        own = _Typing(self.context.typing_context).resolve_function_type(operator, signature.args, {})
        result = self.context.get_function(operator, own)(self.builder, sides)
        return self.context.cast(self.builder, result, signature.return_type, resty)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        function, kinds = self.typeof(expr.func.name), [self.typeof(argument.name) for argument in expr.args]
        called, code = getattr(function, "typing_key", None), self.builder
        if called is len and isinstance(kinds[0], types.Array):
            return self.context.cast(code, self._field(expr.args[0], "shape", 0), types.intp, resty)
        if not (signature := _plain_call(self.context.typing_context, function, kinds)):
            return super().lower_call(resty, expr)
        kind = signature.return_type
        result, *others = (self._cast_var(argument, kind) for argument in expr.args)
        for other in others:
            beats = self.context.generic_compare(code, lt if called is min else gt, (kind, kind), (other, result))
            result = code.select(beats, other, result)
        return self.context.cast(code, result, kind, resty)

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        kind, code = signature.return_type, self.builder
        if not (place := self._place(value, index)):
            return super().lower_getitem(resty, expr, value, index, signature)
        if not isinstance(kind, types.Array):
            return self.context.cast(code, self.context.unpack_value(code, kind, place), kind, resty)
        model, skipped = self.context.data_model_manager[kind], self.typeof(value.name).ndim - kind.ndim
        shape, strides = (
            [self._field(value, name, skipped + axis) for axis in range(kind.ndim)] for name in ("shape", "strides")
        )
        part = Constant(model.get_value_type(), None)
        for name, own in (
            ("nitems", reduce(code.mul, shape)),
            ("itemsize", self._field(value, "itemsize")),
            ("data", place),
            ("shape", cgutils.pack_array(code, shape)),
            ("strides", cgutils.pack_array(code, strides)),
        ):
            part = code.insert_value(part, own, model.get_field_position(name))
        return self.context.cast(code, part, kind, resty)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> None:
        array = signature.args[0]
        is_one_item = getattr(signature.args[1], "count", 1) == getattr(array, "ndim", None)
        if not is_one_item or not (place := self._place(target_var, index_var)):
            return super().lower_setitem(target_var, index_var, value_var, signature)
        return self.context.pack_value(self.builder, array.dtype, self._cast_var(value_var, array.dtype), place)

    def _field(self, array: Any, name: str, *axis: int) -> Any:
        position = self.context.data_model_manager[self.typeof(array.name)].get_field_position(name)
        return self.builder.extract_value(self.loadvar(array.name), [position, *axis])

    def _place(self, array: Any, index: Any) -> Any:
        """Return where an item or a row of a contiguous array starts, or None for any other kind of indexing."""
        whole, kind, code = self.typeof(array.name), self.typeof(index.name), self.builder
        kinds = list(kind) if isinstance(kind, types.BaseTuple) else [kind]
        is_plain = isinstance(whole, types.Array) and whole.layout == "C" and whole.aligned
        if not is_plain or not all(isinstance(own, types.Integer) for own in kinds) or self.context.enable_boundscheck:
            return None
        given, offset = self.loadvar(index.name), None
        indices = cgutils.unpack_tuple(code, given, len(kinds)) if isinstance(kind, types.BaseTuple) else [given]
        for axis in range(whole.ndim):
            length = self._field(array, "shape", axis)
            offset = offset and code.mul(offset, length)
            if axis < len(kinds):
                at = self.context.cast(code, indices[axis], kinds[axis], types.intp)
                if kinds[axis].signed:
                    at = code.select(code.icmp_signed("<", at, at.type(0)), code.add(at, length), at)
                offset = code.add(offset, at) if offset else at
        return code.gep(self._field(array, "data"), [offset])


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "railslack_lowering"
    lowering_class = _Lower


class LeanCache(FunctionCache):
    """numba would first import all that it can compile, with half of scipy, which machine code does not need."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class LeanCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state, passes = self.state, PassManager("railslack")
        library = _Part if state.flags.no_cpython_wrapper else _Whole
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.typingctx = _Typing(state.typingctx)
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,
            untyped_passes.InlineInlinables,
            untyped_passes.DeadBranchPrune,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.AnnotateTypes,
            _Lowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(each)
        passes.finalize()
        return [passes]
