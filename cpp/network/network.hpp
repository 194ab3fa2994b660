#pragma once

#include "support/lists.hpp"
#include "support/matrix.hpp"

#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace uc {

// DC power flow on a fixed set of lines and outages, with line outage distribution factors (Wood,
// Wollenberg and Sheblé, 2014). It is factorised once, and then shared by any number of cases and
// threads. Where reactances differ by many orders, each solve is refined until its flows balance.
class Network {
public:
    struct Line {
        int from;
        int to;
        double reactance;
    };
    using Factors = std::shared_ptr<const std::vector<double>>;

    // `watched` lists the lines with an emergency limit. Throws
    // std::domain_error if the reactances cancel, so that flows are not defined.
    Network(int buses, std::vector<Line> lines, std::vector<int> outages,
            const std::vector<int>& watched);
    Network(const Network&) = delete;
    Network(Network&&) = delete;
    Network& operator=(const Network&) = delete;
    Network& operator=(Network&&) = delete;
    ~Network();

    int buses() const { return count(island_of_); }
    const std::vector<Line>& lines() const { return lines_; }
    // Those given, but for the skipped ones, which leave flows undefined: next to nothing of the
    // lost line's flow has another way to go.
    const std::vector<int>& outages() const { return outages_; }
    const std::vector<int>& skipped_outages() const { return skipped_; }
    // The greatest error of the factors below.
    double factor_error(int line, int outage) const;

    // Each row of `injections`, by bus, gives a row of flows, by line.
    Matrix<double> flows(const Matrix<double>& injections) const;

    // The MW on `line` for each MW put in at each bus, after the loss of line `outage` (-1: none).
    // They are measured from the island's median bus, which makes most of them small or zero.
    Factors injection_factors(int line, int outage) const;
    // The share of the lost line's flow that `line` takes over.
    double share(int line, int outage) const;

    // The outages whose share on a watched line is at least kListedShare in size, largest first.
    static constexpr double kListedShare = 0.004;
    const std::vector<Entry>& large_shares(int line) const { return large_shares_[line]; }
    // The shares of all outages, in the order of `outages()`.
    Factors all_shares(int line) const;

private:
    struct Solver;

    void find_islands();
    void choose_accuracy();
    double solve(const double* injection, double* angles, double* flows, int refinements) const;
    void list_shares(const std::vector<int>& watched);
    std::vector<double> transfer_angles(int line) const;
    double across(const double* angles, int line) const;
    template <class Compute> Factors cached(int line, int outage, Compute compute) const;

    std::vector<Line> lines_;
    std::vector<int> outages_, skipped_;
    std::vector<double> ties_;  // by island: the susceptance that grounds its first bus
    int refinements_ = 0;       // the most for one solve
    double error_ = 0;
    std::vector<int> island_of_;
    std::vector<std::vector<int>> islands_;
    std::unique_ptr<Solver> solver_;
    std::vector<double> detour_;  // by line: the share of a transfer across it that goes around it
    std::vector<std::vector<Entry>> large_shares_;
    mutable std::mutex mutex_;
    mutable std::map<std::pair<int, int>, Factors> cache_;
};

}  // namespace uc
