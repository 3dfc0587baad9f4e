"""Lines for Tools > Start Trace, which misses most of what Python code does."""
import contextlib
from typing import Any, Iterator

from paraview import servermanager, smtrace

from trackpressure.proxies import Proxy, producer_of


def is_tracing() -> bool:
    return servermanager.vtkSMTrace.GetActiveTracer() is not None


def spelled(value: Any) -> str:
    """How the trace's script names a proxy or writes a value."""
    if not hasattr(value, "SMProxy"):
        return repr(value)
    try:
        name = str(smtrace.Trace.get_accessor(producer_of(value)))
    except smtrace.Untraceable:
        return "None"  # a view, in a trace that skips rendering
    return f"{name}[{value.Port}]" if getattr(value, "Port", 0) else name


def record_setting(proxy: Proxy, name: str) -> None:
    if is_tracing():
        smtrace.Trace.Output.append_separated(
            [f"{spelled(proxy)}.{name} = {getattr(proxy, name)!r}"])


@contextlib.contextmanager
def as_one_call(function: str, *arguments: Any, **keywords: Any) -> Iterator[None]:
    """Records a call of one of this package's functions in place of what the block does."""
    if not is_tracing():
        yield
        return
    words = [*map(spelled, arguments), *(f"{key}={spelled(keywords[key])}" for key in keywords)]
    smtrace.Trace.Output.append_separated([f"from trackpressure import {function}",
                                           f"{function}({', '.join(words)})"])
    block = smtrace._create_trace_item_internal("BlockTraceItems")
    try:
        yield
    finally:
        del block  # it acts for as long as it exists
