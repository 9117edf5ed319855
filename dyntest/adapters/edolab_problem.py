"""A problem as an algorithm of EDOLAB's Python edition expects it."""

from typing import Any, NoReturn

import numpy as np

from dyntest.adapters.edolab_settings import refusal
from dyntest.simulation import Problem
from dyntest.support.arrays import Matrix, Vector


class HiddenAttribute(AttributeError):
    """So that `hasattr` and `getattr` with a default still work."""


class HiddenParameter(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class _Parameters(dict[str, Any]):
    """Notes what is asked for: an algorithm that falls back on a default runs otherwise than at home."""

    def __init__(self, facts: dict[str, Any]) -> None:
        super().__init__(facts)
        self.asked: set[object] = set()

    def __contains__(self, name: object) -> bool:
        self.asked.add(name)
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self.asked.add(name)
        return super().get(name, default)

    def __missing__(self, name: str) -> NoReturn:
        self.asked.add(name)
        raise HiddenParameter(refusal(f'problem.parameters["{name}"]', name))


class _Bounds:
    def __init__(self, lower: Vector, upper: Vector) -> None:
        self.lower, self.upper = lower.copy(), upper.copy()

    def sample(self, count: int, rng: np.random.Generator) -> Matrix:
        return rng.uniform(self.lower, self.upper, (count, len(self.lower)))

    def clip(self, x: Any) -> Any:
        return np.clip(x, self.lower, self.upper)

    def clip_in_place(self, x: Any) -> None:
        x[...] = self.clip(x)

    def reflect(self, x: Any) -> Any:
        """At the upper wall and then the lower one. What is still outside is clipped."""
        x = np.where(np.greater(x, self.upper), 2 * self.upper - x, x)
        return self.clip(np.where(x < self.lower, 2 * self.lower - x, x))


class _State:
    def __init__(self, budget: int) -> None:
        self.fe, self.max_evals, self.environment_index = 0, budget, 0
        self.recent_change = self.terminated = False

    def acknowledge_change(self) -> None:
        self.recent_change = False

    def __getattr__(self, name: str) -> NoReturn:
        raise HiddenAttribute(refusal(f"problem.state.{name}", name))


class EdolabProblem:
    name = "dyntest"

    def __init__(self, problem: Problem, facts: dict[str, Any]) -> None:
        self._problem = problem
        self.dimension, self.max_evals = problem.dimension, problem.budget
        self.bounds, self.state = _Bounds(problem.lower, problem.upper), _State(problem.budget)
        self.parameters = _Parameters(facts)
        self.environment_number = facts["EnvironmentNumber"]
        if "ChangeFrequency" in facts:
            self.change_frequency = facts["ChangeFrequency"]
        self._count()

    def evaluate(self, x: Any) -> Vector:
        """The values of a point or of rows, up to a change or the end. While either flag is up, there are none."""
        problem, state = self._problem, self.state
        if state.recent_change or state.terminated:
            return np.empty(0)
        values = problem.evaluate_until_change(np.atleast_2d(x)[: problem.budget - problem.evaluations])
        self._count()
        if not state.terminated and problem.changed():
            state.recent_change = True
            state.environment_index += 1
        return values

    def _count(self) -> None:
        self.state.fe = self._problem.evaluations
        self.state.terminated = self.state.fe >= self._problem.budget

    def __getattr__(self, name: str) -> NoReturn:
        if name == "change_frequency":
            self.parameters.asked.add("ChangeFrequency")
        raise HiddenAttribute(refusal(f"problem.{name}", "ChangeFrequency" if name == "change_frequency" else name))
