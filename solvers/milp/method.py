"""Solving the flow in floating point, and proving the answer in exact integers."""

from collections.abc import Callable
from fractions import Fraction

from dfep.models.atomic import atomic_path
from dfep.models.errors import SolverError
from dfep.models.problem import Problem
from dfep.solvers.best import Best
from dfep.solvers.milp.engines import resolve_solver, run_solver
from dfep.solvers.milp.flow import Flow
from dfep.solvers.milp.network import Network
from dfep.solvers.milp.potentials import Potentials
from dfep.solvers.programs.clock import Clock
from dfep.solvers.programs.few_tests import branch_on_tests
from dfep.solvers.programs.program import Program
from dfep.solvers.programs.reading import exported_float

SCALE = 10**4  # what the solver sees as the cost of the tree to beat
TOLERANCE = Fraction(1, 10**4)  # of that tree's cost; a solver that is further off has failed


class Milp(Program):
    name = "milp"

    def __init__(
        self, problem: Problem, export_model: str | None = None, milp_solver: str | None = None
    ) -> None:
        super().__init__(problem, export_model)
        self.solver = resolve_solver(milp_solver)

    def _optimise(self, best: Best, check: Callable[[], None]) -> None:
        network = Network(best, check)
        flow = None
        if self.export_model is not None:
            flow = Flow(network, best, check)
            _export(flow, best, self.export_model)
            self.exported = True
        if not network.order:
            best.infeasible = len(self.problem.leaves) > 1
            return
        potentials = Potentials(network, check)
        if best.goal.max_tests is not None:
            # A solver's branching cannot be checked afterwards, so ours goes first.
            branch_on_tests(best, potentials.optimum, best.goal.max_tests)
            self._ask_solver(network, flow, best, best.cost)
            return
        proven = potentials.optimum()
        assert proven is not None
        try:
            self._ask_solver(network, flow, best, proven.cost)
        finally:
            if best.cost != proven.cost:
                best.offer(proven.tree())
            best.raise_bound(proven.cost)

    def _ask_solver(
        self, network: Network, flow: Flow | None, best: Best, optimum: int | None
    ) -> None:
        """Offer the solver's tree, and require that its verdict agrees with the exact optimum."""
        clock = Clock(best)
        flow = flow or Flow(network, best, clock.check)
        ceiling = max(price for _, price in flow.prices) if optimum is None else optimum
        ceiling = max(ceiling, 1)
        # No optimum pays a price above the ceiling, so those can be cut to spare the solver.
        flow.set_objective(lambda price: min(price, 2 * ceiling) * SCALE / ceiling)
        clock.check()
        verdict = run_solver(self.solver, flow.model, clock, best.run.threads)
        if verdict == "stopped":
            return
        cost = None
        if verdict == "optimal":
            route = flow.route()
            prices = [network.arcs[node][place].price for node, place in route.items()]
            cost = max(prices) if network.worst else sum(prices)
            if not best.offer(network.tree(route)):
                raise SolverError(f"{self.solver} returned a tree that breaks the bounds")
        if (cost is None) != (optimum is None) or (cost or 0) > ceiling * (1 + TOLERANCE):
            raise SolverError(f"{self.solver} says {verdict}, but exact arithmetic disagrees")


def _export(flow: Flow, best: Best, path: str) -> None:
    flow.set_objective(lambda price: exported_float(price * best.unit))
    with atomic_path(path) as draft:
        (flow.model.writeLP if draft.suffix == ".lp" else flow.model.writeMPS)(str(draft))
