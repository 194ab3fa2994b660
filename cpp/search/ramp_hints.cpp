#include "search/ramp_hints.hpp"

#include "unit/price_response.hpp"

#include <tuple>

namespace uc {
namespace {

// The prices overrate a large move, which would shift them. The board's own estimate tempers that.
constexpr double kBoardWeight = 0.25;

}  // namespace

RampHints::RampHints(const Model& model, const Guide& guide)
    : model_(model), guide_(guide), prices_(model.period_count()) {}

bool RampHints::forgo_dear_reserve(Schedule& schedule) const {
    bool any = false;
    for (int t = 1; t < model_.period_count(); ++t) {
        const double fair = 1.2 * guide_.prices.reserve[t] + 0.1 * model_.typical_price;
        if (prices_.reserve[t] <= 1.2 * fair) continue;
        const double worth = prices_.energy[t - 1] - prices_.reserve[t - 1] + fair;
        for (int i = 0; i < model_.unit_count(); ++i) {
            const Unit& unit = model_.units[i];
            double* output = schedule.output[i];
            if (!unit.slow || schedule.on[i][t - 1] == 0 || schedule.on[i][t] == 0) continue;
            const double lowered =
                std::max({unit.curve(t - 1).output_at(worth), output[t] - unit.ramp_up,
                          t > 1 ? output[t - 2] - unit.ramp_down : unit.limits[0].low});
            any = any || lowered < output[t - 1] - 1e-3;
            output[t - 1] = std::min(output[t - 1], lowered);
        }
    }
    return any;
}

double RampHints::net_cost(const Board& board, int unit, Mask slots) const {
    double total = 0;
    for (; slots != 0; slots &= slots - 1) {
        const int t = board.reach().begin + lowest_bit(slots);
        const Range range = model_.units[unit].range(board.row(unit), t);
        if (range.on) total += PriceResponse::net_cost(model_.units[unit], prices_, t, range);
    }
    return total;
}

const std::vector<RampHints::Lead>& RampHints::leads(Board& board, LocalSearch& search,
                                                     double least_gain) {
    leads_.clear();
    for (const int unit : search.active_units()) {
        const MoveBook::Page& page = search.page(unit);
        for (int number = page.first_move; number < page.end_move; ++number) {
            const Move& move = search.move(number);
            const Mask row = board.on(unit) ^ move.flips;
            double priced = move.switching - net_cost(board, unit, move.gained | move.lost);
            board.set_row(unit, row);
            priced += net_cost(board, unit, move.gained | move.lost);
            const Score change = board.change();
            board.roll_back();
            if (priced < -least_gain && change.feasible()) {
                leads_.push_back({priced + kBoardWeight * change.cost, unit, row});
            }
        }
    }
    std::sort(leads_.begin(), leads_.end(), [](const Lead& left, const Lead& right) {
        return std::tie(left.estimate, left.unit, left.row) <
               std::tie(right.estimate, right.unit, right.row);
    });
    return leads_;
}

}  // namespace uc
