#include "network/network.hpp"

#include "support/random.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include <array>
#include <cassert>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>

namespace uc {
namespace {

constexpr int kBlock = 16;                 // right-hand sides solved together
constexpr double kLeastPivotShare = 1e-4;  // of its diagonal entry, for LDLᵀ to be trusted
constexpr double kFactorResidue = 1e-12;
constexpr double kMostCachedValues = 3e7;
constexpr int kAllOutages = -2;
constexpr double kLeastDetour = 1e-7;      // as in the check
constexpr double kWidestPlainRatio = 1e7;  // of reactances, without refinement
constexpr double kLargestPlainError = 1e-10;
constexpr double kRefinedError = 1e-13;
constexpr double kErrorMargin = 100;  // over the estimated one
constexpr int kMostRefinements = 30;

// Keeps what rounding drops (Knuth's two-sum).
struct ExactSum {
    void add(double value) {
        const double sum = high + value;
        const double taken = sum - high;
        low += (high - (sum - taken)) + (value - taken);
        high = sum;
    }

    double high = 0;
    double low = 0;
};

using Block = Eigen::Matrix<double, Eigen::Dynamic, kBlock, Eigen::RowMajor>;

}  // namespace

// The susceptance matrix, with one bus of each island grounded. Negative reactances can make it
// indefinite; where LDLᵀ then meets a small pivot, LU with pivoting takes over.
struct Network::Solver {
    explicit Solver(const Eigen::SparseMatrix<double>& matrix, const Eigen::VectorXd& sizes)
        : symmetric(matrix) {
        const Eigen::VectorXd ordered = symmetric.permutationP() * sizes;
        if (symmetric.info() == Eigen::Success &&
            (symmetric.vectorD().array() > 0 ||
             symmetric.vectorD().array().abs() > kLeastPivotShare * ordered.array())
                .all()) {
            return;
        }
        if (general.emplace(matrix).info() != Eigen::Success) {
            throw std::domain_error("the reactances cancel, so flows are not defined");
        }
    }

    void solve(double* values, int size) const {
        Eigen::Map<Eigen::VectorXd> vector(values, size);
        const Eigen::VectorXd given = vector;
        if (general) {
            vector = general->solve(given);
        } else {
            vector = symmetric.solve(given);
        }
    }

    // Eigen solves column by column. Across a block's rows, the same steps are vectorised.
    void solve(Block& block) const {
        if (general) {
            const Eigen::MatrixXd solved = general->solve(Eigen::MatrixXd(block));
            block = solved;
            return;
        }
        using Iterator = Eigen::SparseMatrix<double>::InnerIterator;
        const Eigen::SparseMatrix<double>& lower = symmetric.matrixL().nestedExpression();
        const Eigen::VectorXd diagonal = symmetric.vectorD();
        Block work = symmetric.permutationP() * block;
        for (int column = 0; column < lower.cols(); ++column) {
            for (Iterator entry(lower, column); entry; ++entry) {
                work.row(entry.row()) -= entry.value() * work.row(column);
            }
        }
        for (int column = static_cast<int>(lower.cols()) - 1; column >= 0; --column) {
            work.row(column) /= diagonal[column];
            for (Iterator entry(lower, column); entry; ++entry) {
                work.row(column) -= entry.value() * work.row(entry.row());
            }
        }
        block = symmetric.permutationPinv() * work;
    }

    Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> symmetric;
    std::optional<Eigen::SparseLU<Eigen::SparseMatrix<double>>> general;
};

Network::Network(int buses, std::vector<Line> lines, std::vector<int> outages,
                 const std::vector<int>& watched)
    : lines_(std::move(lines)), outages_(std::move(outages)), island_of_(buses),
      detour_(lines_.size(), 1), large_shares_(lines_.size()) {
    find_islands();
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd sizes = Eigen::VectorXd::Zero(buses);
    for (const auto& [from, to, reactance] : lines_) {
        for (const auto& [one, other] : {std::pair{from, to}, std::pair{to, from}}) {
            entries.emplace_back(one, one, 1 / reactance);
            entries.emplace_back(one, other, -1 / reactance);
            sizes[one] += 1 / std::abs(reactance);
        }
    }
    for (const std::vector<int>& island : islands_) {
        const int bus = island.front();
        entries.emplace_back(bus, bus, ties_.emplace_back(sizes[bus] > 0 ? sizes[bus] : 1));
    }
    Eigen::SparseMatrix<double> matrix(buses, buses);
    matrix.setFromTriplets(entries.begin(), entries.end());
    solver_ = std::make_unique<Solver>(matrix, sizes);
    choose_accuracy();
    list_shares(watched);
}

// Returns the last correction, as a share of the flows or the angles that it corrected.
double Network::solve(const double* injection, double* angles, double* flows,
                      int refinements) const {
    std::vector<double> change(injection, injection + buses());
    std::fill_n(angles, buses(), 0.0);
    std::fill_n(flows, lines_.size(), 0.0);
    for (int step = 0;; ++step) {
        solver_->solve(change.data(), buses());
        std::array<double, 2> moved{};
        std::array<double, 2> size{};
        const auto correct = [&](int kind, double& value, double by) {
            value += by;
            moved[kind] += std::abs(by);
            size[kind] += std::abs(value);
        };
        for (int bus = 0; bus < buses(); ++bus) correct(0, angles[bus], change[bus]);
        for (int line = 0; line < count(lines_); ++line) {
            correct(1, flows[line], across(change.data(), line) / lines_[line].reactance);
        }
        const double share =
            (size[0] > 0 ? moved[0] / size[0] : 0) + (size[1] > 0 ? moved[1] / size[1] : 0);
        if (step == refinements || share < kRefinedError) return share;

        std::vector<ExactSum> left(buses());
        for (int line = 0; line < count(lines_); ++line) {
            left[lines_[line].from].add(-flows[line]);
            left[lines_[line].to].add(flows[line]);
        }
        for (int island = 0; island < count(islands_); ++island) {
            const int bus = islands_[island].front();
            left[bus].add(-ties_[island] * angles[bus]);
        }
        for (int bus = 0; bus < buses(); ++bus) {
            left[bus].add(injection[bus]);
            change[bus] = left[bus].high + left[bus].low;
        }
    }
}

void Network::choose_accuracy() {
    std::vector<double> injection(buses()), angles(buses()), flows(lines_.size());
    Random random(0, 0, 0);
    for (double& mw : injection) mw = random.uniform();
    double least = kInfinity;
    double most = 0;
    for (const Line& line : lines_) {
        least = std::min(least, std::abs(line.reactance));
        most = std::max(most, std::abs(line.reactance));
    }
    const auto error_after = [&](int refinements) {
        return solve(injection.data(), angles.data(), flows.data(), refinements);
    };
    error_ = std::max(error_after(1), std::numeric_limits<double>::epsilon() * most / least);
    if (error_after(1) <= kLargestPlainError && most / least <= kWidestPlainRatio) return;
    refinements_ = kMostRefinements;
    error_ = kRefinedError;
    if (!(error_after(refinements_) < kRefinedError)) {
        throw std::domain_error("the reactances cancel, so flows are not defined");
    }
}

double Network::factor_error(int line, int outage) const {
    const double gain =
        outage < 0 ? 1
                   : (1 + std::abs(share(line, outage))) / std::min(1.0, std::abs(detour_[outage]));
    return (kErrorMargin * error_ + kFactorResidue) * gain;
}

Network::~Network() = default;

void Network::find_islands() {
    std::vector<int> parent(buses());
    std::iota(parent.begin(), parent.end(), 0);
    const auto root = [&](int bus) {
        while (parent[bus] != bus) bus = parent[bus] = parent[parent[bus]];
        return bus;
    };
    for (const Line& line : lines_) {
        const std::array ends{root(line.from), root(line.to)};
        parent[std::max(ends[0], ends[1])] = std::min(ends[0], ends[1]);
    }
    for (int bus = 0; bus < buses(); ++bus) {
        if (root(bus) == bus) islands_.emplace_back();
        island_of_[bus] = root(bus) == bus ? count(islands_) - 1 : island_of_[root(bus)];
        islands_[island_of_[bus]].push_back(bus);
    }
}

double Network::across(const double* angles, int line) const {
    return angles[lines_[line].from] - angles[lines_[line].to];
}

void Network::list_shares(const std::vector<int>& watched) {
    Block angles(buses(), kBlock);
    for (int first = 0; first < count(outages_); first += kBlock) {
        const int size = std::min(kBlock, count(outages_) - first);
        angles.setZero();
        for (int k = 0; k < size; ++k) {
            angles(lines_[outages_[first + k]].from, k) += 1;
            angles(lines_[outages_[first + k]].to, k) -= 1;
        }
        solver_->solve(angles);
        Block refined(refinements_ > 0 ? count(lines_) : 0, kBlock);
        refined.setZero();
        for (int k = 0; refinements_ > 0 && k < size; ++k) {
            std::vector<double> injection(buses()), own(buses()), flows(lines_.size());
            injection[lines_[outages_[first + k]].from] = 1;
            injection[lines_[outages_[first + k]].to] = -1;
            solve(injection.data(), own.data(), flows.data(), refinements_);
            for (int line = 0; line < count(lines_); ++line) refined(line, k) = flows[line];
        }
        const auto flows_on = [&](int line) -> Eigen::Array<double, 1, kBlock> {
            if (refinements_ > 0) return refined.row(line);
            const auto& [from, to, reactance] = lines_[line];
            return (angles.row(from) - angles.row(to)).array() * (1 / reactance);
        };
        Eigen::Array<double, 1, kBlock> gain = Eigen::Array<double, 1, kBlock>::Zero();
        for (int k = 0; k < size; ++k) {
            const int lost = outages_[first + k];
            detour_[lost] = 1 - flows_on(lost)[k];
            if (std::abs(detour_[lost]) > kLeastDetour) {
                gain[k] = 1 / detour_[lost];
            } else {
                skipped_.push_back(lost);
            }
        }
        for (const int line : watched) {
            const Eigen::Array<double, 1, kBlock> shares = flows_on(line) * gain;
            if (shares.abs().maxCoeff() < kListedShare) continue;
            for (int k = 0; k < size; ++k) {
                if (std::abs(shares[k]) >= kListedShare && outages_[first + k] != line) {
                    large_shares_[line].push_back({outages_[first + k], shares[k]});
                }
            }
        }
    }
    const auto is_skipped = [&](int lost) { return !(std::abs(detour_[lost]) > kLeastDetour); };
    outages_.erase(std::remove_if(outages_.begin(), outages_.end(), is_skipped), outages_.end());
    for (std::vector<Entry>& shares : large_shares_) {
        std::stable_sort(shares.begin(), shares.end(), [](const Entry& left, const Entry& right) {
            return std::abs(left.weight) > std::abs(right.weight);
        });
    }
}

Matrix<double> Network::flows(const Matrix<double>& injections) const {
    Matrix<double> result(injections.rows(), count(lines_));
    std::vector<double> angles(buses());
    for (int index = 0; index < injections.rows(); ++index) {
        if (refinements_ > 0) {
            solve(injections[index], angles.data(), result[index], refinements_);
            continue;
        }
        std::copy_n(injections[index], buses(), angles.begin());
        solver_->solve(angles.data(), buses());
        for (int line = 0; line < count(lines_); ++line) {
            result[index][line] = across(angles.data(), line) / lines_[line].reactance;
        }
    }
    return result;
}

// By symmetry, these angles are also the line's flow for a MW put in at each bus.
std::vector<double> Network::transfer_angles(int line) const {
    std::vector<double> angles(buses());
    angles[lines_[line].from] += 1 / lines_[line].reactance;
    angles[lines_[line].to] -= 1 / lines_[line].reactance;
    if (refinements_ == 0) {
        solver_->solve(angles.data(), buses());
        return angles;
    }
    std::vector<double> refined(buses()), flows(lines_.size());
    solve(angles.data(), refined.data(), flows.data(), refinements_);
    return refined;
}

template <class Compute>
Network::Factors Network::cached(int line, int outage, Compute compute) const {
    {
        const std::scoped_lock lock(mutex_);
        const auto known = cache_.find({line, outage});
        if (known != cache_.end()) return known->second;
    }
    Factors fresh = std::make_shared<const std::vector<double>>(compute());
    const std::scoped_lock lock(mutex_);
    if (1.0 * count(cache_) * buses() > kMostCachedValues) cache_.clear();
    return cache_.emplace(std::pair{line, outage}, std::move(fresh)).first->second;
}

double Network::share(int line, int outage) const {
    assert(line != outage && std::abs(detour_[outage]) > kLeastDetour);
    return across(injection_factors(line, -1)->data(), outage) / detour_[outage];
}

Network::Factors Network::all_shares(int line) const {
    return cached(line, kAllOutages, [&] {
        const std::vector<double> angles = transfer_angles(line);
        std::vector<double> shares;
        shares.reserve(outages_.size());
        for (const int outage : outages_) {
            shares.push_back(outage == line ? -1 : across(angles.data(), outage) / detour_[outage]);
        }
        return shares;
    });
}

Network::Factors Network::injection_factors(int line, int outage) const {
    return cached(line, outage, [&] {
        std::vector<double> factors = transfer_angles(line);
        if (outage >= 0) {
            add_scaled(factors.data(), transfer_angles(outage).data(), share(line, outage),
                       buses());
        }
        const std::vector<int>& island = islands_[island_of_[lines_[line].from]];
        std::vector<double> own;
        own.reserve(island.size());
        for (const int bus : island) own.push_back(factors[bus]);
        std::nth_element(own.begin(), own.begin() + count(own) / 2, own.end());
        for (const int bus : island) {
            factors[bus] -= own[own.size() / 2];
            if (std::abs(factors[bus]) < kFactorResidue) factors[bus] = 0;
        }
        return factors;
    });
}

}  // namespace uc
