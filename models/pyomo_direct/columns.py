"""The restricted model of column generation in Pyomo, compiled afresh in each round."""

from models.pyomo import columns
from models.pyomo_direct import adapter


class Run(columns.Run):
    adapter = adapter.Run
    can_persist = False
