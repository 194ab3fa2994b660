#include "network/screening.hpp"

#include "network/network.hpp"

#include <array>
#include <cassert>
#include <cmath>

namespace uc {
namespace {

// Mending the worst lines of a period usually relieves the others.
constexpr int kBreachesAtOnce = 6;
constexpr double kTightMargin = 1e-5;  // MW

UC_VECTORISED double largest_flow(double own, const double* shares, const double* lost,
                                  int outages) {
    constexpr int kLanes = 16;
    std::array<double, kLanes> largest{};
    int index = 0;
    for (; index + kLanes <= outages; index += kLanes) {
        for (int k = 0; k < kLanes; ++k)
            largest[k] = std::max(largest[k], std::abs(own + shares[index + k] * lost[index + k]));
    }
    for (; index < outages; ++index)
        largest[0] = std::max(largest[0], std::abs(own + shares[index] * lost[index]));
    return *std::max_element(largest.begin(), largest.end());
}

}  // namespace

Screening::Screening(const Model& model)
    : model_(model), grid_(model.data.side.grid), circulating_(grid_.shift_flow),
      injection_(1, grid_.network->buses()), allowance_(circulating_.size()),
      nearest_(model.period_count()) {
    const NetworkUse& grid = grid_;
    const std::vector<Network::Line>& lines = grid.network->lines();
    const auto is_limited = [](const Matrix<double>& limits, int line) {
        return *std::min_element(limits[line], limits[line] + limits.columns()) < kInfinity;
    };
    for (int line = 0; line < count(lines); ++line) {
        if (is_limited(grid.limit, line) || is_limited(grid.emergency_limit, line)) {
            limited_.push_back(line);
        }
        injection_[0][lines[line].from] += grid.shift_flow[line];
        injection_[0][lines[line].to] -= grid.shift_flow[line];
    }
    add_scaled(circulating_.data(), grid.network->flows(injection_)[0], -1, count(lines));
}

// Shares are sorted, so the walk ends at the first that is too small to matter.
void Screening::check_outages(int line, double limit, double largest_lost, Breach& worst) const {
    const auto check = [&](int outage, double share) {
        const double flow = flow_[line] + share * flow_[outage];
        if (std::abs(flow) - limit > worst.excess)
            worst = {std::abs(flow) - limit, line, outage, flow};
    };
    const auto matters = [&](double share) {
        return std::abs(flow_[line]) + std::abs(share) * largest_lost - limit > worst.excess;
    };
    for (const auto& [outage, share] : grid_.network->large_shares(line)) {
        if (!matters(share)) return;
        check(outage, share);
    }
    if (!matters(Network::kListedShare)) return;
    const Network::Factors shares = grid_.network->all_shares(line);
    const std::vector<int>& outages = grid_.network->outages();
    if (largest_flow(flow_[line], shares->data(), lost_flow_.data(), count(outages)) - limit <=
        worst.excess)
        return;
    for (int index = 0; index < count(outages); ++index) {
        if (outages[index] != line) check(outages[index], (*shares)[index]);
    }
}

FlowLimit Screening::as_row(int t, const Breach& breach) const {
    const auto [excess, line, outage, flow] = breach;
    const Network& network = *grid_.network;
    FlowLimit row{line,
                  outage,
                  t,
                  flow > 0 ? -1.0 : 1.0,
                  0,
                  NetworkUse::at(grid_.overload_price, line, t),
                  network.injection_factors(line, outage)};
    row.error = network.factor_error(line, outage) * model_.periods[t].mw_magnitude;
    assert(excess > -kTightMargin && line != outage);
    double unsupplied =
        circulating_[line] - dot(row.factors->data(), grid_.demand[t], network.buses());
    if (outage >= 0) unsupplied += network.share(line, outage) * circulating_[outage];
    row.low = -NetworkUse::at(outage < 0 ? grid_.limit : grid_.emergency_limit, line, t) -
              row.sign * unsupplied;
    return row;
}

void Screening::find_breaches(int t, const std::vector<double>& supply,
                              const std::vector<Entry>& overloads, double tolerance,
                              std::vector<FlowLimit>& found) {
    const Network& network = *grid_.network;
    assert(count(supply) >= network.buses());
    for (int bus = 0; bus < network.buses(); ++bus) {
        injection_[0][bus] = supply[bus] - grid_.demand[t][bus];
    }
    flow_ = std::move(network.flows(injection_).values());
    add_scaled(flow_.data(), circulating_.data(), 1, count(flow_));
    double largest_lost = 0;
    lost_flow_.clear();
    for (const int outage : network.outages())
        largest_lost = std::max(largest_lost, std::abs(lost_flow_.emplace_back(flow_[outage])));

    for (const auto& [line, mw] : overloads) allowance_[line] = mw;
    std::vector<Breach>& breaches = nearest_[t];
    breaches.clear();
    for (const int line : limited_) {
        Breach worst{-kTightMargin, -1, -1, 0};
        const double excess =
            std::abs(flow_[line]) - NetworkUse::at(grid_.limit, line, t) - allowance_[line];
        if (excess > worst.excess) worst = {excess, line, -1, flow_[line]};
        const double emergency = NetworkUse::at(grid_.emergency_limit, line, t) + allowance_[line];
        if (emergency < kInfinity && !network.outages().empty()) {
            check_outages(line, emergency, largest_lost, worst);
        }
        if (worst.line >= 0) breaches.push_back(worst);
    }
    for (const Entry& overload : overloads) allowance_[overload.index] = 0;

    std::stable_sort(breaches.begin(), breaches.end(), [](const Breach& left, const Breach& right) {
        return left.excess > right.excess;
    });
    for (int rank = 0; rank < std::min(count(breaches), kBreachesAtOnce); ++rank) {
        if (breaches[rank].excess > tolerance) found.push_back(as_row(t, breaches[rank]));
    }
}

std::vector<FlowLimit> Screening::tight_limits(int t) const {
    std::vector<FlowLimit> limits;
    limits.reserve(nearest_[t].size());
    for (const Breach& breach : nearest_[t]) limits.push_back(as_row(t, breach));
    return limits;
}

}  // namespace uc
