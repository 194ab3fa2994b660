// Single kernels and operators, for the tests and the benchmarks.

#include "bindings/arrays.hpp"
#include "bound/relaxation.hpp"
#include "paper/genome.hpp"

namespace uc::bindings {
namespace {

// The first unit's best answer to prices: its value, pattern, and energy then reserve.
py::tuple respond(const Case& data, const std::vector<double>& energy,
                  const std::vector<double>& reserve, int repeats) {
    require(!data.units.empty() && data.side.empty() && energy.size() == data.demand.size() &&
                reserve.size() == energy.size(),
            "one price a period");
    const Model model(data);
    Prices prices;
    for (const double price : energy) prices.energy.push_back(price / model.scale.price());
    for (const double price : reserve) prices.reserve.push_back(price / model.scale.price());
    const LocalPrices local(model, prices);
    PriceResponse response(model.period_count());
    Plan plan(model.units.front());
    double value = kInfinity;
    for (int repeat = 0; repeat < repeats && !model.units.front().contradictory; ++repeat) {
        value = response.respond(model.units.front(), local, plan);
    }
    return py::make_tuple(value * model.scale.money, to_array(plan.pattern),
                          to_array(plan.supply, model.scale.power));
}

double lower_bound(const Case& data) {
    const Model model(data);
    Relaxation relaxation(model, 1);
    relaxation.maximise([] { return false; });
    return relaxation.bound() * model.scale.money;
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
