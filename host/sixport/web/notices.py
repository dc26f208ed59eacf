"""Taking the library's warnings to the pages, where the user is."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from sixport.errors import SixportWarning
from sixport.web.hub import Hub

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)


@contextmanager
def forwarding(hub: Hub) -> Iterator[None]:
    """Show every thread's SixportWarnings on the pages, as well as wherever they went before."""
    with warnings.catch_warnings(action="always", category=SixportWarning):
        onward = warnings.showwarning

        def show(message: Warning | str, *rest: Any, **named: Any) -> None:
            if isinstance(message, SixportWarning):
                if (heard := _heard.get()) is not None:
                    return heard.append(str(message))
                hub.notify(str(message))
            return onward(message, *rest, **named)

        warnings.showwarning = show
        yield


@contextmanager
def hearing() -> Iterator[list[str]]:
    """Yields a list that takes this thread's warnings instead, to be shown with its result."""
    token = _heard.set(heard := list[str]())
    try:
        yield heard
    finally:
        _heard.reset(token)
