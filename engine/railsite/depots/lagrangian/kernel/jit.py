"""Marks the kernel's functions for numba without importing it, so that they stay plain Python too."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

INNER_FUNCTIONS: list[Callable[..., Any]] = []


def inner(function: Function) -> Function:
    INNER_FUNCTIONS.append(function)
    return function
