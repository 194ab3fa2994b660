#include "seeding/rounding.hpp"

#include "control/tunables.hpp"

#include <cmath>
#include <numeric>

namespace uc {

Rounding::Rounding(const Market& market)
    : model_(market.model()), market_(market), order_(model_.unit_count()), sizes_(order_.size()) {}

// Large units go first, so that smaller ones can make up for their rounding error.
void Rounding::draw(Schedule& schedule, double randomness, Random& random, int* slots) {
    const int periods = model_.period_count();
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Curve& curve = model_.units[i].curve(0);
        sizes_[i] = (curve.p_min + curve.span) *
                    random.uniform(1 - tunables::kSizeJitter, 1 + tunables::kSizeJitter);
    }
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(), [&](int left, int right) {
        return std::make_pair(sizes_[left], left) > std::make_pair(sizes_[right], right);
    });
    const Prices& prices = market_.solution().prices;
    std::vector<const FlowLimit*> full_lines;
    for (int number = 0; number < count(prices.limits); ++number) {
        if (prices.side[model_.data.side.rows.size() + number] > 0)
            full_lines.push_back(&prices.limits[number]);
    }
    error_.assign(periods + full_lines.size(), 0);
    std::vector<double> weights(full_lines.size());
    const auto add_capacity = [&](std::vector<double>& total, const Plan& plan, double factor) {
        add_scaled(total.data(), plan.supply.data(), factor, periods);
        add_scaled(total.data(), plan.supply.data() + periods, factor, periods);
        for (int line = 0; line < count(weights); ++line)
            total[periods + line] += factor * weights[line] * plan.supply[full_lines[line]->period];
    };
    for (const int i : order_) {
        for (int line = 0; line < count(weights); ++line)
            weights[line] =
                tunables::kLineErrorWeight * full_lines[line]->weight(model_.units[i].bus);
        const std::vector<Market::Mixture>& mixtures = market_.mixtures(model_.units[i].group);
        for (const Market::Mixture& mixture : mixtures) {
            for (const Market::Share& share : mixture) {
                if (share.weight > 0) add_capacity(error_, share.plan, -share.weight);
            }
        }
        const int given = slots != nullptr ? slots[i] : -1;
        int slot = std::max(0, given);
        const Plan* chosen = &mixtures[slot].front().plan;
        double least = kInfinity;
        for (int at = 0; at < count(mixtures); ++at) {
            for (const Market::Share& share : mixtures[at]) {
                // A plan without weight was the best at nearby prices, so it gets a chance too.
                const double weight =
                    share.weight + (randomness > 1 ? tunables::kUnusedPlanWeight : 0);
                if (weight <= 0 || (given >= 0 && at != given)) continue;
                miss_ = error_;
                add_capacity(miss_, share.plan, 1);
                // Gumbel noise on the log weight: with no error to mend, this draws by weight.
                const double luck = std::log(weight / random.exponential());
                const double score = dot(miss_.data(), miss_.data(), count(miss_)) -
                                     randomness * sizes_[i] * sizes_[i] * luck;
                if (score >= least) continue;
                least = score;
                chosen = &share.plan;
                slot = at;
            }
        }
        if (slots != nullptr && given < 0) slots[i] = slot;
        add_capacity(error_, *chosen, 1);
        std::copy(chosen->pattern.begin(), chosen->pattern.end(), schedule.on[i]);
        for (int t = 0; model_.coupled && t < periods; ++t) {
            schedule.output[i][t] =
                std::max(0.0, chosen->supply[t] - model_.units[i].curve(t).p_min);
        }
    }
}

}  // namespace uc
