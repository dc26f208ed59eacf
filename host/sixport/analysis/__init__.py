"""Answers from a sweep, each with an error bar: resonances, bands, matching and the time domain."""

from sixport.analysis.analysing import analyse
from sixport.analysis.answers import Quantity
from sixport.analysis.extension import Extension
from sixport.analysis.gating import gate
from sixport.analysis.matching import Matching, match
from sixport.analysis.result import Analysis
from sixport.analysis.time_domain import TimeDomain, tdr

analyze = analyse

__all__ = [
    "Analysis",
    "Extension",
    "Matching",
    "Quantity",
    "TimeDomain",
    "analyse",
    "analyze",
    "gate",
    "match",
    "tdr",
]
