"""A token's code: the number of its form, and whether a space stands before it. Only this file knows the bits.

A form is a word as it is spelled. Form 0 is NULL. These work on numbers, and on the arrays of any back end.
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.ops import BackendArray


def code_of(forms: BackendArray, spaced: BackendArray = True) -> BackendArray:
    return 2 * forms + spaced


def form_of(codes: BackendArray) -> BackendArray:
    return codes >> 1


def is_spaced(codes: BackendArray) -> BackendArray:
    return codes & 1 > 0


def with_space(codes: BackendArray, where: BackendArray = 1) -> BackendArray:
    return codes | where


def without_space(codes: BackendArray) -> BackendArray:
    return codes & ~1


def per_code(of_forms: Array | list[bool]) -> Array:
    """Each form's value for both of its codes."""
    return np.repeat(of_forms, 2)


def both_codes(forms: Array) -> Array:
    """Of each form, in their order."""
    return code_of(forms[:, None], np.arange(2, dtype=forms.dtype)).reshape(-1)


def by_form(of_codes: Array) -> Array:
    """[forms, 2]: the value without a space, and that after one."""
    return of_codes.reshape(-1, 2)
