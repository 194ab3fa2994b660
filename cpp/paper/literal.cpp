#include "paper/literal.hpp"

#include "support/parallel.hpp"

#include <array>
#include <cmath>

namespace uc {
namespace {

constexpr int kMostHalvings = 40;

// Four members, unlike each other and the target.
std::array<int, 4> draw_others(int target, int population, Random& random) {
    std::array<int, 4> others{};
    for (auto next = others.begin(); next != others.end();) {
        *next = random.below(population);
        if (*next != target && std::find(others.begin(), next, *next) == next) ++next;
    }
    return others;
}

}  // namespace

LiteralOperators::LiteralOperators(const Model& model, const PaperSettings& settings,
                                   Monitor& monitor, std::uint64_t seed, int threads)
    : settings_(settings), monitor_(monitor), seed_(seed), threads_(threads),
      evaluators_(threads, FitnessEvaluator(model, settings, monitor)),
      gradient_(static_cast<std::size_t>(model.unit_count()) *
                genes_per_unit(model.period_count())) {
    members_.assign(settings.population, {gradient_});
    trials_ = members_;
    scratch_.assign(threads, gradient_);
}

void LiteralOperators::initialise(int member, int thread) {
    draw_genes(members_[member].genes, seed_, member);
    members_[member].cost = evaluators_[thread].evaluate(members_[member].genes);
}

void LiteralOperators::find_best() {
    for (int member = 0; member < population(); ++member) {
        if (members_[member].cost < members_[best_].cost) best_ = member;
    }
}

void LiteralOperators::breed(int turn, int thread) {
    const int member = turn;
    Member& trial = trials_[member];
    trial.cost = kInfinity;
    if (monitor_.must_stop()) return;
    Random random(seed_, 2ULL * monitor_.generation(), member);
    const auto [a, b, c, d] = draw_others(member, population(), random);
    if (settings_.from_best) {
        mutate_best_2(members_[best_].genes, members_[a].genes, members_[b].genes,
                      members_[c].genes, members_[d].genes, settings_.mutation, trial.genes);
    } else {
        mutate_rand_1(members_[a].genes, members_[b].genes, members_[c].genes, settings_.mutation,
                      trial.genes);
    }
    Genes& draws = scratch_[thread];
    for (double& draw : draws) draw = random.uniform();
    cross_binomially(members_[member].genes, draws, settings_.recombination,
                     random.below(count(draws)), trial.genes);
    trial.cost = evaluators_[thread].evaluate(trial.genes);
}

// Eq. 12.
bool LiteralOperators::select() {
    const double before = members_[best_].cost;
    for (int member = 0; member < population(); ++member) {
        if (trials_[member].cost <= members_[member].cost)
            std::swap(members_[member], trials_[member]);
    }
    find_best();
    return members_[best_].cost < before;
}

// Eq. 13. Each finite difference crosses the gene's threshold; the step halves until it descends.
bool LiteralOperators::accelerate() {
    const Member& best = members_[best_];
    if (best.genes == dead_end_) return false;
    std::fill(scratch_.begin(), scratch_.end(), best.genes);
    parallel_for(count(gradient_), threads_, [&](int gene, int thread) {
        gradient_[gene] = 0;
        if (monitor_.must_stop()) return;
        Genes& probe = scratch_[thread];
        const double width = best.genes[gene] < 0.5 ? 0.5 : -0.5;
        probe[gene] =
            width > 0 ? best.genes[gene] + width : std::min(best.genes[gene] + width, 0.499);
        gradient_[gene] = (evaluators_[thread].evaluate(probe) - best.cost) / width;
        probe[gene] = best.genes[gene];
    });
    Member& moved = trials_.front();
    for (int halving = 0; halving < kMostHalvings && !monitor_.must_stop(); ++halving) {
        step_downhill(best.genes, gradient_, std::ldexp(settings_.step_size, -halving),
                      moved.genes);
        moved.cost = evaluators_.front().evaluate(moved.genes);
        if (moved.cost >= best.cost) continue;
        const auto weakest = std::max_element(
            members_.begin(), members_.end(),
            [](const Member& left, const Member& right) { return left.cost < right.cost; });
        std::swap(*weakest, moved);
        find_best();
        return true;
    }
    dead_end_ = best.genes;
    return false;
}

void LiteralOperators::migrate() {
    const Genes& best = members_[best_].genes;
    parallel_for(population(), threads_, [&](int member, int thread) {
        if (member == best_ || monitor_.must_stop()) return;
        Random random(seed_, 2ULL * monitor_.generation() + 1, member);
        Genes& genes = members_[member].genes;
        for (int j = 0; j < count(genes); ++j) {
            const double rho_1 = settings_.rho_1.value_or(random.uniform());
            const double rho_2 = settings_.rho_2.value_or(random.uniform());
            genes[j] = migrate_gene(best[j], rho_1, rho_2);
        }
        members_[member].cost = evaluators_[thread].evaluate(genes);
    });
    find_best();
}

}  // namespace uc
