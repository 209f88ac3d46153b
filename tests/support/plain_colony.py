"""The paper's colony in plain Python, step by step as in its section 2.4.

The kernels of `aco` are checked against it and timed by it. It also compiles as it stands, and
draws the same random numbers, so all three build the very same plans.
"""

import numpy as np
from numba import njit

from draybench.model import slot_table
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.schedule import as_trips, schedule_of
from draybench.solvers.kernels.rng import streams, uniform


def make_colony(jit, uniform):
    """Return the colony, with ``jit`` applied to each of its functions."""

    @jit
    def build(slots, slot_of, tau, alpha, beta, stream, plan):
        left, room = slots.containers.copy(), slots.quota.copy()
        allowed, wait = np.zeros(len(left), np.int64), np.zeros(len(left), np.int64)
        weight, done, k, idle = np.zeros(len(left)), 0, 0, 0
        while done < len(plan):
            back, done_before = 0, done
            for i in range(len(slot_of)):
                for n in range(len(plan) + 1):
                    count = waits = 0
                    for j in range(len(left)):
                        s = slot_of[i, j]
                        if s < 0 or back > slots.last_start[s]:
                            continue
                        if left[j] and room[slots.gate[s]]:
                            allowed[count], wait[count] = j, max(slots.first_start[s] - back, 0)
                            count, waits = count + 1, waits + wait[count]
                    if count == 0:
                        break
                    total, c = 0.0, 0
                    for a in range(count):
                        eta = 1 - (wait[a] / waits if waits else 0) + 1e-6  # (14), (15)
                        total += tau[i, allowed[a], n, k] ** alpha * eta**beta  # (13)
                        weight[a] = total
                    mark = uniform(stream) * total if count > 1 else 0.0
                    while weight[c] <= mark:
                        c += 1
                    j, s, start = allowed[c], slot_of[i, allowed[c]], back + wait[c]
                    plan[done] = i, j, n, k, start
                    left[j], room[slots.gate[s]] = left[j] - 1, room[slots.gate[s]] - 1
                    back, idle, done = start + slots.duration[s], idle + slots.idle[s], done + 1
            if done == done_before:
                return 0, 0
            k += 1
        return k, idle

    @jit
    def deposit(tau, plan, amount):
        for t in range(len(plan)):
            tau[plan[t, 0], plan[t, 1], plan[t, 2], plan[t, 3]] += amount

    @jit
    def colony(slots, slot_of, tau, streams, iterations, alpha, beta, rho, q, k_n):
        plans = np.zeros((len(streams), slots.containers.sum(), 5), np.int64)
        trucks, best, best_score = np.zeros(len(streams), np.int64), plans[0, :0], (2**62, 0)
        for _ in range(iterations):
            for m in range(len(streams)):
                trucks[m], idle = build(slots, slot_of, tau, alpha, beta, streams[m], plans[m])
                if trucks[m] and (trucks[m], idle) < best_score:
                    best, best_score = plans[m].copy(), (trucks[m], idle)
            tau = np.maximum(tau * (1 - rho), 1e-12)  # (12)
            for m in range(len(streams)):
                if trucks[m]:
                    deposit(tau, plans[m], q / max(trucks[m] - k_n, 1) ** 2)
            deposit(tau, best, 2 * q / max(best_score[0] - k_n, 1) ** 2)
        return best

    return colony


PYTHON = make_colony(lambda function: function, uniform.py_func)
NUMBA = make_colony(njit, uniform)


def plain_trips(problem, aco, seed, most_trucks, colony=PYTHON):
    """Run with the parameters of ``aco``, for ants that never need over ``most_trucks``."""
    slots = slot_table(problem)
    slot_of = np.full((problem.periods, len(problem.orders)), -1)
    slot_of[slots.period, slots.order] = range(len(slots.order))
    tau = np.ones((*slot_of.shape, _most_per_period(slots), most_trucks))
    settings = aco.iterations, aco.alpha, aco.beta, aco.rho, aco.q, aco.k_n
    with np.errstate(over="ignore"):  # The random numbers wrap around on purpose.
        i, j, _, k, start = colony(slots, slot_of, tau, streams(seed, aco.ants), *settings).T
    return as_trips(problem, costed_slots(problem), schedule_of(k, slot_of[i, j], start))


def _most_per_period(slots):
    periods = (slots.period == period for period in set(slots.period))
    span = max(slots.last_start[s].max() - slots.first_start[s].min() for s in periods)
    return span // slots.duration.min() + 1
