"""Redraw the paper's Figure 3: python examples/convergence.py FILE.png [SEEDS]"""

import sys

from matplotlib.figure import Figure

from draybench.instances import load
from draybench.solvers import solve

ANTS, ITERATIONS = 30, range(1, 501)
PAPER = load("paper")


def fewest_trucks(alpha: float, seed: int) -> list[int]:
    """Run the colony with the paper's settings, and return its best fleet after each iteration."""
    trace = solve(PAPER, "aco", seed=seed, parameters={"k_n": 30, "alpha": alpha}).trace
    plans = [(point.evaluations, point.trucks) for point in trace if point.trucks]
    return [min(trucks for ants, trucks in plans if ants <= i * ANTS) for i in ITERATIONS]


def main(path: str, seeds: str = "10") -> None:
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.subplots()
    for alpha, label, style in (1, "The paper's colony", "-"), (0, "Without pheromone", "--"):
        runs = [fewest_trucks(alpha, seed) for seed in range(1, int(seeds) + 1)]
        means = [sum(trucks) / len(runs) for trucks in zip(*runs, strict=True)]
        axes.step(ITERATIONS, means, style, where="post", label=label)
    axes.axhline(solve(PAPER).trucks or 0, color="black", linestyle=":", label="Proven optimum")
    axes.set(xlabel="Iteration", ylabel=f"Fewest trucks so far, mean of {seeds} seeds")
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.35))
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    main(*sys.argv[1:])
