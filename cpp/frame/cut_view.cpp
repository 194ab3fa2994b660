#include "frame/cut_view.hpp"

#include "control/tunables.hpp"

namespace uc {

void CutView::draw(const Model& model, const Schedule& schedule, Random& random, bool demanding) {
    const bool dispatched = schedule.score.cost < kInfinity;
    incumbent = dispatched && !demanding ? &schedule.side : relaxed;
    limits = &(dispatched ? schedule.side : *relaxed).prices.limits;
    stiffness = tunables::kLeastStoreStiffness *
                std::exp(random.uniform(0, tunables::kStoreStiffnessLogRange));
    reach = random.chance(tunables::kFullReachRate)
                ? 1
                : tunables::kMostPartialReach * random.uniform() * random.uniform();
    if (!schedule.score.feasible() || demanding) reach *= tunables::kMendingReach;
    strict = demanding || !dispatched || random.chance(tunables::kStrictRate);
    const bool follows_incumbent = random.chance(tunables::kOwnPricesRate);
    const double surcharge =
        model.typical_price *
        std::exp(random.uniform(tunables::kLeastLogSurcharge, tunables::kMostLogSurcharge));
    const std::vector<SideRow>& rows = model.data.side.rows;
    spanning_prices.assign(rows.size(), 0);
    pays_units = false;
    for (int row = 0; row < count(rows); ++row) {
        if (rows[row].period >= 0 || rows[row].counted) continue;
        const double own = incumbent->prices.side[row];
        double& price = spanning_prices[row] = relaxed->prices.side[row];
        if (std::abs(own) > tunables::kBrokenRowPrice * model.penalty()) {
            price += std::copysign(surcharge, own);
        } else if (follows_incumbent) {
            price = own;
        }
        pays_units = pays_units || (price != 0 && !model.row_terms[row].empty());
    }
}

}  // namespace uc
