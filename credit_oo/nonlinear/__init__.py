"""The nonlinear value: a netting set's value with credit, collateral and funding solved together.

If we borrow at one rate and lend at another, or if a default is settled at replacement cost, the value feeds back into
its own adjustments, and they no longer add. It then solves Brigo's master equation, which is a backward stochastic
differential equation, or with one risk factor a semilinear PDE.

``equation`` states it, and ``problem`` gathers a netting set's inputs to it. ``finite_differences`` solves it by
Crank-Nicolson, and ``regression`` by least-squares Monte Carlo. ``value`` chooses between them.
"""

from credit_oo.nonlinear.value import Nonlinear, NonlinearValue

__all__ = ["Nonlinear", "NonlinearValue"]
