#include "model/switching.hpp"

namespace uc {

Switching::Switching(const UnitData& data, int periods)
    : min_up(std::clamp(data.min_up, 1, periods + 1)),
      min_down(std::clamp(data.min_down, 1, periods + 1)), cold_lag(min_down), data_(&data),
      periods_(periods), least_up_(std::min(data.min_up, min_up)),
      least_down_(std::min(data.min_down, min_down)) {
    for (const StartupTier& tier : data.tiers) {
        if (tier.lag <= periods) cold_lag = std::max(cold_lag, tier.lag);
        dearest_tier_ = std::max(dearest_tier_, tier.cost);
    }
    for (int off = 0; off <= cold_lag; ++off)
        tier_costs.push_back(tier_cost(std::min(off, periods)));
    for (int t = 0; t < std::max(1, count(data.startup_factors)); ++t) {
        dearest_cycle_ = std::max(dearest_cycle_, dearest_start(t) + data.shutdown_cost);
    }
}

double Switching::tier_cost(int periods_off) const {
    double cost = data_->tiers.front().cost;
    for (const StartupTier& tier : data_->tiers) cost = tier.lag <= periods_off ? tier.cost : cost;
    return cost;
}

int Switching::binding_starts(int t) const {
    int age = 0;
    while (age < min_up && age <= t && !trips(t - age)) ++age;
    return age;
}

}  // namespace uc
