"""Pairs of labels turned into pairs of node positions."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdelay._errors import InputError
from netdelay._labels import Labels, as_integers, as_label_array, shown
from netdelay._model import Positions

Numbered = tuple[Labels, Positions, Positions]


def split_pairs(edges: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The labels at the first and at the second end of every edge."""
    if hasattr(edges, "to_numpy"):
        edges = edges.to_numpy()
    if isinstance(edges, np.ndarray) and edges.size and (edges.ndim > 1 or edges.dtype != object):
        if edges.ndim != 2 or edges.shape[1] != 2:
            raise InputError(f"edges must have the shape (m, 2), not {edges.shape}")
        edges = np.asarray(edges)
        return edges[:, 0], edges[:, 1]
    if isinstance(edges, str | bytes) or not hasattr(edges, "__iter__"):
        raise InputError(f"edges must be pairs of labels, not {shown(edges)}; nd.read reads files")
    pairs = list(edges)
    for pair in pairs:
        if isinstance(pair, str | bytes) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(
                f"the edge {shown(pair)} is not a pair of labels; its delay goes in link_delays="
            )
    return as_label_array(tail for tail, _ in pairs), as_label_array(head for _, head in pairs)


def number_ends(tails: NDArray[Any], heads: NDArray[Any]) -> Numbered:
    """Numbers the nodes: integers in ascending order, other labels as they first appear."""
    whole_tails, whole_heads = as_integers(tails), as_integers(heads)
    if whole_tails is not None and whole_heads is not None:
        return _number_integers(whole_tails, whole_heads)
    index: dict[Any, int] = {}
    pairs = zip(tails.tolist(), heads.tolist(), strict=True)
    try:
        ends = [index.setdefault(label, len(index)) for pair in pairs for label in pair]
    except TypeError as error:
        raise InputError(f"a node's label must be hashable: {error}") from None
    for label, position in index.items():
        if label is None or (isinstance(label, float) and label != label):
            raise InputError(f"edge {ends.index(position) // 2} has {label} for a node")
    codes = np.array(ends, np.uint32)
    labels = Labels(list(index))
    if labels.are_integers:
        return _number_integers(labels.values[codes[::2]], labels.values[codes[1::2]])
    return labels, codes[::2].copy(), codes[1::2].copy()


def _number_integers(tails: NDArray[np.int64], heads: NDArray[np.int64]) -> Numbered:
    labels, codes = np.unique(np.concatenate([tails, heads]), return_inverse=True)
    positions = codes.astype(np.uint32)
    return Labels(labels), positions[: len(tails)], positions[len(tails) :]
