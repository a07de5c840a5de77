"""Rosenstein's estimate of the largest exponent, by nolds: a check by code that is not ours."""

import functools
import importlib.machinery
import importlib.util
import warnings
from typing import Any

import numpy as np

from diagnostics.numerics.timeseries.embedding import Embedding
from diagnostics.numerics.timeseries.parting import Parting
from diagnostics.systems.jit import Array

# Shares of the neighbours' climb: before the first it is noise, and after the second it saturates.
_FIT = (0.05, 0.6)


def largest_exponent(embedding: Embedding, parting: Parting) -> float:
    """For each sample of the original series, fitted where the neighbours part."""
    climb = np.maximum.accumulate(parting.curve[parting.fresh :]) - parting.curve[parting.fresh]
    passes = parting.fresh + climb.searchsorted(climb[-1] * np.array(_FIT))
    first, last = (passes * parting.stride // embedding.stride).tolist()
    length = max(3, last + 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Its default fit is RANSAC on the global generator, which would not be repeatable.
        slope = _nolds().lyap_r(
            embedding.values,
            emb_dim=embedding.dimension,
            lag=embedding.lag,
            min_tsep=embedding.window,
            trajectory_len=length,
            fit_offset=min(first, length - 3),
            fit="poly",
        )
    return float(slope) / embedding.stride


@functools.cache
def _nolds() -> Any:
    """Our own copy of its measures, with a quicker distance.

    Its own takes a second over 4,000 points. Its package loads data sets on import, which fails
    in 0.6.2 without pkg_resources, and in 0.6.3 on Python 3.11.
    """
    package: Any = importlib.util.find_spec("nolds")
    spec: Any = importlib.machinery.PathFinder.find_spec(
        "measures", package.submodule_search_locations
    )
    measures: Any = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(measures)
    measures.rowwise_euclidean = _distances
    return measures


def _distances(points: Array, point: Array) -> Any:
    from scipy.spatial.distance import cdist

    # Single precision halves the table of all pairs, and is ample for a distance's logarithm.
    return cdist(point[None], points)[0].astype(np.float32)
