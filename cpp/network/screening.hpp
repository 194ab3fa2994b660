#pragma once

#include "model/flow_limit.hpp"
#include "model/model.hpp"

#include <vector>

namespace uc {

// Finds the limits that a dispatch breaks, among all lines and outages, so that only those need be
// rows (Xavier, Qiu, Wang and Thimmapuram, 2019). A line's outages are sorted by their share on it,
// and one whose share of the largest flow could not reach the limit ends the walk.
class Screening {
public:
    explicit Screening(const Model& model);

    // `supply` is by bus. An overload that is already paid for, as (line, MW), widens that line's
    // limits. Appends the worst breach of the worst few lines.
    void find_breaches(int t, const std::vector<double>& supply,
                       const std::vector<Entry>& overloads, double tolerance,
                       std::vector<FlowLimit>& found);

    // The limits that the last supply screened in that period all but reached.
    std::vector<FlowLimit> tight_limits(int t) const;
    FlowLimit in_period(const FlowLimit& limit, int t) const {
        return as_row(t, {0, limit.line, limit.outage, -limit.sign});
    }

private:
    struct Breach {
        double excess;
        int line;
        int outage;
        double flow;
    };

    void check_outages(int line, double limit, double largest_lost, Breach& worst) const;
    FlowLimit as_row(int t, const Breach& breach) const;

    const Model& model_;
    const NetworkUse& grid_;
    std::vector<int> limited_;
    std::vector<double> circulating_;  // the phase shifters' flows
    Matrix<double> injection_;
    std::vector<double> flow_, allowance_;
    std::vector<double> lost_flow_;             // by outage
    std::vector<std::vector<Breach>> nearest_;  // by period: each line's worst, if near or past
};

}  // namespace uc
