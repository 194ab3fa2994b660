"""A textbook mixed-integer model of a problem, for HiGHS.

It is written from the rules of the case format, and shares nothing with the solver's packing or its
own mixed-integer model: ramps are big-M rows, and flows come from angles, anew for each outage.
"""

import itertools
import math
from collections import defaultdict

import highspy
import numpy as np

INF = math.inf


def at(value, t, missing=None):
    value = value[t] if isinstance(value, tuple) else value
    return missing if value is None else value


class Linear(dict):
    """Weights by variable. The key None holds the constant."""

    def __add__(self, other):
        total = Linear(self)
        for key, weight in (other if isinstance(other, dict) else {None: other}).items():
            total[key] = total.get(key, 0) + weight
        return total

    def __mul__(self, factor):
        return Linear({key: weight * factor for key, weight in self.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__

    def value(self, x):
        return math.fsum(weight * (1 if key is None else x[key]) for key, weight in self.items())


class PlainModel:
    def __init__(self, problem, commitment=None):
        self.problem, self.periods = problem, range(problem.periods)
        self.bounds, self.costs, self.binaries, self.rows = [], [], [], []
        self.squares = []  # (its variable, its coefficient, what is squared)
        self.quantities = defaultdict(lambda: [Linear() for _ in self.periods])
        self.room, self.can_start = {}, {}
        buses = problem.buses or (None,)
        loads = problem.bus_demand if problem.buses else [problem.demand]
        self.load = dict(zip(buses, np.array(loads) * (1 + problem.losses), strict=True))
        self.supply = {bus: [Linear({None: -mw}) for mw in self.load[bus]] for bus in buses}
        for index, unit in enumerate(problem.units):
            self._add_unit(unit, index, None if commitment is None else commitment[index])
        for store in problem.storage:
            self._add_store(store)
        self._add_other_supply()
        self._add_reserves()
        self._add_network()
        self._add_rules()

    def variable(self, low=0.0, high=INF, cost=0.0, whole=False):
        self.binaries += [len(self.costs)] * whole
        self.bounds.append((low, high))
        self.costs.append(cost)
        return Linear({len(self.costs) - 1: 1.0})

    def hold(self, total, low=0.0, high=INF, price=None):
        if price is None:
            self.rows.append((Linear() + total, low, high))
            return
        for sign, bound in ((1, low), (-1, -high)):
            if bound > -INF:
                self.hold(total * sign + self.variable(cost=price), bound)

    def inject(self, item, t, mw, field="bus"):
        self.supply[getattr(item, field) if self.problem.buses else None][t] += mw

    def _add_unit(self, unit, index, given):
        problem, periods = self.problem, self.periods
        out = [*(unit.forced_outages or [0] * len(periods)), 0]
        down = max(1, unit.min_down)
        spent = 10**6 if unit.initial_periods is None else unit.initial_periods
        on, start, stop = (self.quantities[kind, unit.name] for kind in ("status", "start", "stop"))
        self.can_start[unit.name] = []
        for t in periods:
            fixed = at(unit.fixed_status, t, 1 if unit.must_run else None)
            if fixed == 1 and any(out[max(0, t + 1 - down) : t + 1]):
                fixed = None
            if out[t] or (problem.outages is not None and problem.outages[index, t]):
                fixed = 0
            on[t] = self.variable(0, 1, whole=True)
            start[t] = self.variable(0, 1, whole=True)
            stop[t] = self.variable(0, 1, unit.shutdown_cost * (1 - out[t]), whole=True)
            self.hold(
                on[t] - (on[t - 1] if t else int(unit.initially_on)) - start[t] + stop[t], 0, 0
            )
            self.hold(start[t] + stop[t], 0, 1)
            for value in (fixed, None if given is None else int(given[t])):
                if value is not None:
                    self.hold(on[t], value, value)
            recent = range(max(0, t + 1 - unit.min_up), t + 1)
            self.hold(on[t] - sum((start[k] for k in recent if not any(out[k : t + 1])), Linear()))
            if unit.initially_on and t + spent < unit.min_up and not any(out[: t + 1]):
                self.hold(on[t], 1)
            self.hold(on[t] + sum(stop[max(0, t + 1 - down) : t + 1]), 0, 1)
            resting = not unit.initially_on and t + spent < unit.min_down
            if resting:
                self.hold(start[t], 0, 0)
            blocked = fixed == 0 or (not unit.initially_on and t + 1 + spent < down)
            recent = sum(stop[max(0, t + 2 - down) : t + 1], Linear())
            self.can_start[unit.name].append(Linear() if blocked else 1 - on[t] - recent)
            self._add_start_cost(unit, t, spent)
        self._add_output(unit, out)
        for t, steps, sign in [
            *((t - len(unit.startup_power), unit.startup_power, start[t]) for t in periods),
            *((t, unit.shutdown_power, stop[t] * (1 - out[t])) for t in periods),
            (-spent, unit.shutdown_power, int(not unit.initially_on)),
        ]:
            for later, mw in enumerate(steps, t):
                if later in periods and not out[later]:
                    self.inject(unit, later, sign * mw)

    def _add_start_cost(self, unit, t, spent):
        """For each length of the spell off, a row that binds only if the spell was just that."""
        on, start, stop = (self.quantities[kind, unit.name] for kind in ("status", "start", "stop"))
        tiers = unit.startup_cost
        tiers = tiers if isinstance(tiers, tuple) else [(0, tiers)]
        paid = self.variable(cost=at(unit.startup_cost_factor, t))
        self.hold(paid - start[t] * min(cost for _, cost in tiers))
        coldest = tiers[-1][0]
        spells = [
            (t - k, stop[k] - sum(start[k:t], Linear())) for k in range(max(0, t - coldest + 1), t)
        ]
        if not unit.initially_on:
            spells.append((t + spent, 1 - sum(on[:t], Linear())))
        if t >= coldest:
            spells.append((coldest, 1 - sum(on[t - coldest : t], Linear())))
        for length, holds in spells:
            cost = ([cost for lag, cost in tiers if lag <= length] or [tiers[0][1]])[-1]
            self.hold(paid - (start[t] + holds - 1) * cost)

    def _add_output(self, unit, out):
        on, start, stop, power = (
            self.quantities[kind, unit.name] for kind in ("status", "start", "stop", "power")
        )
        first = unit.initial_power
        if first is None and unit.ramps_at_switches:
            first = at(unit.p_min, 0)
        known = first is not None or not unit.initially_on
        above_before = (first or 0) - at(unit.p_min, 0) if unit.initially_on else 0
        big = 2 * max(np.max(unit.p_max), first or 0)
        for t in self.periods:
            low, high = at(unit.p_min, t), at(unit.p_max, t)
            power[t], top = self.variable(0, high), self.variable(0, high)
            above = power[t] - on[t] * low
            self.room[unit.name, "up", t], self.room[unit.name, "down", t] = top - power[t], above
            self.inject(unit, t, power[t])
            self._add_fuel(unit, t, on[t], power[t])
            for row in (above, top - power[t], on[t] * high - top):
                self.hold(row)
            self.hold(power[t] - start[t] * unit.startup_floor)
            if unit.startup_limit is not None:
                self.hold((1 - start[t]) * big + unit.startup_limit - top)
            if t + 1 in self.periods and not out[t + 1]:
                self.hold(power[t] - stop[t + 1] * unit.shutdown_floor)
                if unit.shutdown_limit is not None:
                    self.hold((1 - stop[t + 1]) * big + unit.shutdown_limit - top)
            highest = at(unit.shutdown_limit, 0, INF)
            may_stop = first is None or unit.shutdown_floor - 1e-9 <= first <= highest + 1e-9
            if not t and not may_stop and not out[0]:
                self.hold(stop[0], 0, 0)
            waived = (start[t] + stop[t]) * (big * (not unit.ramps_at_switches))
            if unit.ramp_up is not None and (t or known):
                self.hold(waived + stop[t] * big + above_before + unit.ramp_up - top + on[t] * low)
            if unit.ramp_down is not None and (t or known) and not out[t]:
                self.hold(waived + above + unit.ramp_down - above_before)
            above_before = above

    def _add_fuel(self, unit, t, on, power):
        if unit.cost_curve is None:
            self.costs[next(iter(on))] += at(unit.cost_constant, t)
            self.costs[next(iter(power))] += at(unit.cost_linear, t)
            if quadratic := at(unit.cost_quadratic, t):
                self.squares.append((self.variable(cost=1), quadratic, power))
                for mw in np.linspace(at(unit.p_min, t), at(unit.p_max, t), 6):
                    self.hold(self.squares[-1][0] - (power * 2 - on * mw) * (quadratic * mw))
            return
        curve = unit.cost_curve
        points = curve[t] if isinstance(curve[0][0], tuple) else curve
        shares = [self.variable(0, 1, cost) for _, cost in points]
        self.hold(sum(shares) - on, 0, 0)
        self.hold(
            sum(share * mw for share, (mw, _) in zip(shares, points, strict=True)) - power, 0, 0
        )

    def _add_store(self, store):
        hours = self.problem.step_hours
        charge, discharge, energy = (
            self.quantities[kind, store.name] for kind in ("charge", "discharge", "energy")
        )
        for t in self.periods:
            energy[t] = self.variable(at(store.energy_min, t), at(store.energy_max, t))
        for t in self.periods:
            most_out = at(store.p_max, t)
            most_in = at(store.charge_max, t, most_out)
            one_way = math.sqrt(at(store.efficiency, t, 1))
            inward = at(store.charge_efficiency, t, one_way)
            outward = at(store.discharge_efficiency, t, one_way)
            charge[t] = self.variable(0, most_in, at(store.charge_price, t))
            discharge[t] = self.variable(0, most_out, at(store.discharge_price, t))
            net = discharge[t] - charge[t]
            self.inject(store, t, net)
            before = energy[t - 1] if t or store.initial_energy is None else store.initial_energy
            gained = (energy[t] - before * (1 - at(store.standing_loss, t))) * (1 / hours)
            self.hold(
                gained - charge[t] * inward + discharge[t] * (1 / outward), 0, at(store.inflow, t)
            )
            if store.exclusive:
                charging = self.variable(0, 1, whole=True)
                self.hold(charging * most_in - charge[t])
                self.hold((1 - charging) * most_out - discharge[t])
            for direction, power, level in (
                ("up", most_out - net, (energy[t] - at(store.energy_min, t)) * outward),
                ("down", net + most_in, (at(store.energy_max, t) - energy[t]) * (1 / inward)),
            ):
                room = self.room[store.name, direction, t] = self.variable()
                self.hold(power - room)
                self.hold(level * (1 / hours) - room)
        if store.final_energy_min is not None:
            self.hold(energy[-1], store.final_energy_min)

    def _add_other_supply(self):
        problem = self.problem
        for t in self.periods:
            for plant in problem.renewables:
                mw = self.variable(at(plant.p_min, t), at(plant.p_max, t), at(plant.price, t))
                self.quantities["power", plant.name][t] = mw
                self.inject(plant, t, mw)
            for link in problem.links:
                mw = self.variable(at(link.minimum, t), at(link.maximum, t), at(link.price, t))
                self.quantities["flow", link.name][t] = mw
                self.inject(link, t, mw * -1, "from_bus")
                self.inject(link, t, mw * link.efficiency, "to_bus")
            for bus, load in self.load.items():
                if problem.shed_price is not None:
                    self.supply[bus][t] += self.variable(0, max(0, load[t]), problem.shed_price)
                if problem.allow_surplus or problem.surplus_price is not None:
                    self.supply[bus][t] -= self.variable(cost=problem.surplus_price or 0)

    def _add_reserves(self):
        problem, units = self.problem, {unit.name: unit for unit in self.problem.units}
        for t in self.periods:
            idle = defaultdict(list)
            for product in problem.reserve_products:
                for giver, offer in product.offers.items():
                    award = self.variable(0, at(offer.maximum, t, INF), offer.price)
                    self.room[giver, product.direction, t] -= award
                    if giver in units and offer.while_off and product.direction == "up":
                        idle[giver].append((self.variable(0, offer.while_off, offer.price), offer))
                        award += idle[giver][-1][0]
                    self.quantities["award", product.name, giver][t] = award
                total = sum(
                    self.quantities["award", product.name, giver][t] for giver in product.offers
                )
                self.hold(total, at(product.requirement, t), price=at(product.shortfall_price, t))
            for giver, sold in idle.items():
                most = min(max(offer.while_off for _, offer in sold), at(units[giver].p_max, t))
                self.hold(self.can_start[giver][t] * most - sum(award for award, _ in sold))
            givers = [own for own in (*problem.units, *problem.storage) if own.gives_reserve]
            held = sum((self.room[giver.name, "up", t] for giver in givers), Linear())
            self.hold(held, problem.reserve[t], price=problem.shortfall_price)
        for room in self.room.values():
            self.hold(room)

    def _splits(self, lost):
        reached = {lost.from_bus}
        for _ in self.problem.buses:
            for line in self.problem.lines:
                if line is not lost and reached & {line.from_bus, line.to_bus}:
                    reached |= {line.from_bus, line.to_bus}
        return lost.to_bus not in reached

    def _add_network(self):
        problem = self.problem
        losses = [own for own in problem.lines if own.name in problem.contingencies]
        for t in self.periods:
            prices = {line.name: at(line.overload_price, t) for line in problem.lines}
            overload = {
                name: 0 if own is None else self.variable(cost=own) for name, own in prices.items()
            }
            for lost in (None, *(line for line in losses if not self._splits(line))):
                angles = {bus: self.variable(-INF) for bus in self.supply}
                left = {bus: own[t] for bus, own in self.supply.items()}
                for line in (line for line in problem.lines if line is not lost):
                    flow = self.variable(-INF)
                    across = angles[line.from_bus] - angles[line.to_bus]
                    self.hold(flow - line.shift_flow - across * (1 / line.reactance), 0, 0)
                    left[line.from_bus] -= flow
                    left[line.to_bus] += flow
                    limit = at(line.limit, t, INF)
                    if lost is None:
                        self.quantities["flow", line.name][t] = flow
                    else:
                        limit = at(line.emergency_limit, t, limit)
                    for sign in (1, -1) if limit < 1e29 else ():
                        self.hold(flow * sign + overload[line.name], -limit)
                for total in left.values():
                    self.hold(total, 0, 0)

    def _add_rules(self):
        problem, known = self.problem, self.quantities
        for budget in problem.budgets:
            span = self.periods[budget.first_period - 1 : budget.last_period]
            pairs = itertools.product(budget.weights.items(), span)
            used = sum((known["power", name][t] * weight for (name, weight), t in pairs), Linear())
            self.hold(
                used * problem.step_hours, at(budget.minimum, 0, -INF), at(budget.maximum, 0, INF)
            )
        for (plant, limit), t in itertools.product(problem.crew_limits.items(), self.periods):
            crew = [unit.name for unit in problem.units if unit.plant == plant]
            self.hold(
                sum(known["start", name][t] + known["stop", name][t] for name in crew), 0, limit
            )
        for rule in problem.constraints:
            firsts = range(
                max(term.lag for term in rule.terms) - rule.elapsed, problem.periods, rule.block
            )
            for run, first in enumerate(first for first in firsts if first + rule.block > 0):
                total = Linear()
                for term, t in itertools.product(rule.terms, range(first, first + rule.block)):
                    kind = (term.quantity, term.product) if term.product else (term.quantity,)
                    for name, weight in (
                        term.weights.items() if term.lag <= t < problem.periods else ()
                    ):
                        total += known[*kind, name][t - term.lag] * at(weight, t)
                low, high = at(rule.minimum, run, -INF), at(rule.maximum, run, INF)
                self.hold(total, low, high, rule.violation_price)

    def _run(self, bounds, binaries, slack, seconds):
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9, "time_limit": seconds}
        for option, value in (options | {"mip_feasibility_tolerance": slack}).items():
            highs.setOptionValue(option, value)
        count = len(self.costs)
        highs.addVars(count, *np.array(bounds, dtype=float).T.copy())
        highs.changeColsCost(
            count, np.arange(count, dtype=np.int32), np.array(self.costs, dtype=float)
        )
        highs.changeColsIntegrality(
            len(binaries),
            np.array(binaries, dtype=np.int32),
            np.ones(len(binaries), dtype=np.uint8),
        )
        entries = [
            [pair for pair in total.items() if pair[0] is not None and pair[1]]
            for total, _, _ in self.rows
        ]
        ends = np.array(
            [
                (low - total.get(None, 0), high - total.get(None, 0))
                for total, low, high in self.rows
            ]
        )
        columns, weights = np.array([pair for row in entries for pair in row]).T
        starts = np.cumsum([0, *map(len, entries[:-1])], dtype=np.int32)
        highs.addRows(
            len(entries),
            *ends.T.copy(),
            len(columns),
            starts,
            columns.astype(np.int32),
            weights.copy(),
        )
        highs.run()
        return highs

    def solve(self, tolerance=1e-4, slack=1e-8, seconds=60.0, rounds=100):
        """The optimum from below and a point near it, with tangents added until they meet the
        quadratics to within `tolerance`. The point is None if there is none; so is the optimum if
        HiGHS fails."""
        for _ in range(rounds):
            highs = self._run(self.bounds, self.binaries, slack, seconds)
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                return INF, None
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None, None
            x = np.array(highs.getSolution().col_value)
            missed = 0.0
            for square, quadratic, power in self.squares:
                mw = power.value(x)
                missed += quadratic * mw**2 - square.value(x)
                self.hold(square - (power * 2 - mw) * (quadratic * mw))
            if missed < tolerance:
                break
        return highs.getInfo().mip_dual_bound, x

    def witness(self, x):
        """The true cost of a point with the same binaries, and by how much it misses its rows."""
        bounds = np.array(self.bounds, dtype=float)
        bounds[self.binaries] = np.round(x[self.binaries, np.newaxis])
        highs = self._run(bounds, [], 1e-9, 5.0)
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            x = np.array(highs.getSolution().col_value)
        x = np.clip(x, *bounds.T)
        for square, quadratic, power in self.squares:
            x[next(iter(square))] = quadratic * power.value(x) ** 2
        sums = np.array([(total.value(x), low, high) for total, low, high in self.rows]).T
        return math.fsum(x * self.costs), float(np.abs(sums[0] - np.clip(*sums)).sum())
