// Single kernels and operators, for the tests and the benchmarks.

#include "bindings/arrays.hpp"
#include "bound/relaxation.hpp"
#include "moves/move_cache.hpp"
#include "paper/genome.hpp"
#include "paper/literal.hpp"

namespace uc::bindings {
namespace {

// The first unit's best answer to prices: its value, pattern, and energy then reserve.
py::tuple respond(const Case& data, const std::vector<double>& energy,
                  const std::vector<double>& reserve, int repeats) {
    require(!data.units.empty() && data.side.rows.empty() && energy.size() == data.demand.size() &&
                reserve.size() == energy.size(),
            "one price a period");
    const Model model(data);
    Prices prices;
    for (const double price : energy) prices.energy.push_back(price / model.scale.price());
    for (const double price : reserve) prices.reserve.push_back(price / model.scale.price());
    const FleetPrices local(model, prices);
    PriceResponse response(model.period_count());
    Plan plan(model.units.front());
    double value = kInfinity;
    for (int repeat = 0; repeat < repeats && !model.units.front().contradictory; ++repeat) {
        value = response.respond(model.units.front(), local[model.units.front()], plan);
    }
    plan.supply.resize(2 * energy.size());
    return py::make_tuple(value * model.scale.money, to_array(plan.pattern),
                          to_array(plan.supply, model.scale.power));
}

double lower_bound(const Case& data, bool with_cuts) {
    const Model model(data);
    Relaxation relaxation(model, 1);
    relaxation.maximise([] { return false; });
    if (with_cuts) relaxation.tighten(kInfinity, 0, [] { return false; });
    return relaxation.bound() * model.scale.money;
}

// Items are (weight, most, value). Returns the coefficients and the right-hand side, or None.
py::object knapsack_cut(const std::vector<std::tuple<double, int, double>>& given, double need) {
    std::vector<KnapsackSeparator::Item> items;
    items.reserve(given.size());
    for (const auto& [weight, most, value] : given) items.push_back({weight, most, value, 0});
    KnapsackSeparator::Facet cut;
    if (!KnapsackSeparator().separate(items, need, 1e-4, cut)) return py::none();
    return py::make_tuple(cut.coefficients, cut.low);
}

// Every move that the cache holds for a legal commitment: its unit, the periods that it flips, and
// the changes in switching cost and in all cost that the search would see.
std::vector<std::tuple<int, Mask, double, double>> list_moves(const Case& data,
                                                              const Array<std::uint8_t>& on) {
    const Model model(data);
    Schedule schedule(model);
    require(on.ndim() == 2 && on.shape(0) == model.unit_count() &&
                on.shape(1) == model.period_count() && !model.coupled &&
                model.period_count() <= CostEvaluator::kLongestFrame,
            "a short commitment, of periods that are not coupled");
    schedule.on = to_matrix(on);
    Monitor monitor(model, {});
    Relaxation relaxation(model, 1);
    relaxation.maximise([] { return true; });
    const ReducedCosts reduced(relaxation.market(), monitor, 1);
    CostEvaluator evaluator(model, reduced.relaxed);
    evaluator.load(schedule, {0, model.period_count()}, false);
    MoveCache cache(model, reduced, evaluator);
    std::vector<std::tuple<int, Mask, double, double>> moves;
    for (int unit = 0; unit < model.unit_count(); ++unit) {
        const MoveCache::Neighbourhood own =
            cache.neighbourhood(cache.find(unit, MoveCache::grade(model.cost_ceiling)));
        for (int number = own.first_move; number < own.end_move; ++number) {
            const Move& move = cache.move(number);
            evaluator.set_pattern(unit, evaluator.on(unit) ^ move.flips);
            const Score change = evaluator.change();
            moves.emplace_back(unit, move.flips, move.switching * model.scale.money,
                               change.feasible() ? change.cost * model.scale.money : kInfinity);
            evaluator.roll_back();
        }
    }
    return moves;
}

// Generations by members: the penalised costs under the paper's mutation, crossover and selection.
Matrix<double> member_costs(const Case& data, int generations) {
    const Model model(data);
    Monitor monitor(model, {});
    LiteralOperators operators(model, {}, monitor, 1, 1);
    Matrix<double> costs(generations, operators.population());
    for (int member = 0; member < operators.population(); ++member) operators.initialise(member, 0);
    for (int generation = 0; generation < generations; ++generation) {
        monitor.next_generation(-1);
        operators.begin_generation();
        for (int member = 0; member < operators.population(); ++member) operators.breed(member, 0);
        operators.select();
        for (int member = 0; member < operators.population(); ++member)
            costs[generation][member] = operators.cost(member);
    }
    return costs;
}

std::vector<std::uint8_t> decode(const Case& data, const Genes& genes) {
    const Model model(data);
    require(model.unit_count() > 0 && count(genes) == genes_per_unit(model.period_count()),
            "four genes a sub-string");
    std::vector<std::uint8_t> pattern(model.period_count());
    decode_pattern(model.units.front(), genes.data(), pattern.data());
    return pattern;
}

// Mutation and crossover in one step, from the target and three or five parents.
Genes make_trial(const Genes& target, const std::vector<Genes>& parents, double factor,
                 const Genes& draws, double rate, int forced) {
    require((parents.size() == 3 || parents.size() == 5) && draws.size() == target.size(),
            "three or five parents");
    for (const Genes& parent : parents) require(parent.size() == target.size(), "equal lengths");
    Genes trial = target;
    if (parents.size() == 3) {
        mutate_rand_1(parents[0], parents[1], parents[2], factor, trial);
    } else {
        mutate_best_2(parents[0], parents[1], parents[2], parents[3], parents[4], factor, trial);
    }
    cross_binomially(target, draws, rate, forced, trial);
    return trial;
}

}  // namespace

void bind_kernels(py::module_& module) {
    module.def("respond", &respond);
    module.def("lower_bound", &lower_bound);
    module.def("knapsack_cut", &knapsack_cut);
    module.def("list_moves", &list_moves);
    module.def("member_costs", [](const Case& data, int generations) {
        return to_array(member_costs(data, generations));
    });
    module.def("decode", &decode);
    module.def("make_trial", &make_trial);
    module.def("draw_genes", [](int length, std::uint64_t seed, int member) {
        Genes genes(length);
        draw_genes(genes, seed, member);
        return genes;
    });
    module.def("step_downhill", [](Genes genes, const Genes& gradient, double step) {
        require(genes.size() == gradient.size(), "equal lengths");
        step_downhill(genes, gradient, step, genes);
        return genes;
    });
    module.def("migrate_gene", &migrate_gene);
    module.def("fitness", &fitness);
    module.def("scaled_fitness", &scaled_fitness);
}

}  // namespace uc::bindings
