"""The visitor that solves the equation for a netting set."""

from math import fsum

import numpy as np
from attrs import evolve, field, frozen
from attrs.converters import optional

from credit_oo.adjustments import Estimate, party_survival
from credit_oo.core import InputError, Visitor, named, to_rate
from credit_oo.nonlinear import finite_differences, regression
from credit_oo.nonlinear.equation import Equation
from credit_oo.nonlinear.problem import Problem, time_grid
from credit_oo.portfolio import (
    CSA,
    CloseOut,
    Counterparty,
    FundingPolicy,
    HedgeFunding,
    NettingSet,
    Solver,
    to_counterparty,
)
from credit_oo.pricing import Pricer
from credit_oo.simulation import BATCHES, CollateralAccount, GaussianProxy, Paths, Revaluation, Simulation

#: Nodes and time steps: for a netting set, and for each of its trades alone.
_FINE, _COARSE = (1201, 400), (201, 64)


@frozen(kw_only=True)
class NonlinearValue:
    """Finite differences have no standard errors."""

    value: float
    #: The value, less that with both funding rates at their mean and risk-free close-out.
    nva: float
    solver: Solver
    stderr: float | None
    nva_stderr: float | None


@frozen(eq=False, field_transformer=named)
class Nonlinear(Visitor[NonlinearValue]):
    """A netting set's value with credit, collateral, margin and funding solved together. Capital is not in it."""

    simulation: Simulation
    own: Counterparty | None = field(default=None, converter=optional(to_counterparty), kw_only=True)
    borrow_spread: float = field(default=0.0, converter=to_rate, kw_only=True)
    lend_spread: float = field(default=0.0, converter=to_rate, kw_only=True)
    policy: FundingPolicy = field(default=FundingPolicy.SPREADS, converter=FundingPolicy, kw_only=True)
    close_out: CloseOut = field(default=CloseOut.RISK_FREE, converter=CloseOut, kw_only=True)
    hedge_funding: HedgeFunding = field(default=HedgeFunding.REPO, converter=HedgeFunding, kw_only=True)
    #: The repo rate of the hedge in stocks, over the discount rate. A hedge that the treasury funds does not use it.
    repo_spread: float = field(default=0.0, converter=to_rate, kw_only=True)
    #: If absent, finite differences wherever one factor describes the netting set.
    solver: Solver | None = field(default=None, converter=optional(Solver), kw_only=True)

    def aggregation(self, netting_set: NettingSet, value: NonlinearValue | None = None) -> float:
        """The set's value, less the sum of its trades' values, each alone under the same agreement."""
        if len(netting_set.trades) < 2:
            return 0.0
        alone = (self._solve(evolve(netting_set, trades=[trade]), _COARSE, nva=False) for trade in netting_set.trades)
        return (value or netting_set.accept(self)).value - fsum(each.value for each in alone)

    def _equation(self, netting_set: NettingSet) -> Equation:
        csa = netting_set.csa or CSA()
        # The treasury's own adjustments offset the credit part of its rates, except that of rbb's lending.
        return Equation(
            their_loss=1 - netting_set.counterparty.recovery,
            our_loss=1 - self.own.recovery if self.own else 0.0,
            borrow_spread=self.borrow_spread,
            lend_spread=self.lend_spread,
            collateral_spread=csa.collateral_spread,
            posted_spread=csa.spread_when_posted,
            treasury=self.hedge_funding is HedgeFunding.TREASURY,
            repo_spread=self.repo_spread,
            saves_credit=self.policy is FundingPolicy.RBB,
            replacement=self.close_out is CloseOut.REPLACEMENT,
        )

    def _solve(self, netting_set: NettingSet, size: tuple[int, int], *, nva: bool) -> NonlinearValue:
        simulation, market, own = self.simulation, self.simulation.market, self.own
        account, pv = simulation.account(netting_set, own, every_hazard=True), netting_set.accept(Pricer.of(market)).pv
        obstacle, paths = finite_differences.obstacle(account), account.revaluation.paths
        if obstacle and self.solver is Solver.FINITE_DIFFERENCES:
            raise InputError([netting_set.fault(f"finite differences cannot solve it, as {obstacle}")])
        solver = self.solver or (Solver.REGRESSION if obstacle else Solver.FINITE_DIFFERENCES)
        equation = self._equation(netting_set)
        equations = [equation, equation.baseline()] if nva and equation != equation.baseline() else [equation]
        hedged, proxy = equation.treasury or bool(equation.repo_spread), GaussianProxy.of(account.revaluation.holdings)

        def problem(account: CollateralAccount) -> Problem:
            return Problem(account, party_survival(netting_set, own, market, int(account.grid.days[-1])), hedged=hedged)

        if not proxy.horizon:
            found = [np.zeros(BATCHES)]
        elif solver is Solver.REGRESSION:
            if hedged and proxy.options and not (simulation.grid or netting_set.margining):
                # A hedge moves faster near expiry than the exposure that chose the dates.
                account = CollateralAccount(
                    netting_set, own, account.revaluation, time_grid(proxy, size[1] // 2), paid=True
                )
            found = regression.solve(problem(account), paths, equations)
        else:
            grid = time_grid(proxy, size[1])

            def problem_on(nodes: Paths) -> Problem:
                base = account.revaluation
                on_nodes = Revaluation(base.holdings, nodes, base.risk_factors, base.parties)
                return problem(CollateralAccount(netting_set, own, on_nodes, grid, paid=True))

            found = [np.full(BATCHES, each) for each in finite_differences.solve(problem_on, paths, size[0], equations)]
        if not np.isfinite(found).all():
            raise InputError([netting_set.fault("its nonlinear value is not finite: check the models' parameters")])
        value, gap = (Estimate(each) for each in (found[0], found[0] - found[-1]))
        random = solver is Solver.REGRESSION
        return NonlinearValue(
            value=pv + value.value,
            nva=gap.value,
            solver=solver,
            stderr=value.stderr if random else None,
            nva_stderr=gap.stderr if random else None,
        )


@Nonlinear.register(NettingSet)
def _solve_set(nonlinear: Nonlinear, netting_set: NettingSet) -> NonlinearValue:
    return nonlinear._solve(netting_set, _FINE, nva=True)
