#include "network/network.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include <array>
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
        entries.emplace_back(bus, bus, sizes[bus] > 0 ? sizes[bus] : 1);
    }
    Eigen::SparseMatrix<double> matrix(buses, buses);
    matrix.setFromTriplets(entries.begin(), entries.end());
    solver_ = std::make_unique<Solver>(matrix, sizes);
    list_shares(watched);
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
        Eigen::Array<double, 1, kBlock> gain = Eigen::Array<double, 1, kBlock>::Zero();
        for (int k = 0; k < size; ++k) {
            const auto& [from, to, reactance] = lines_[outages_[first + k]];
            detour_[outages_[first + k]] = 1 - (angles(from, k) - angles(to, k)) / reactance;
            gain[k] = 1 / detour_[outages_[first + k]];
        }
        for (const int line : watched) {
            const auto& [from, to, reactance] = lines_[line];
            const Eigen::Array<double, 1, kBlock> shares =
                (angles.row(from) - angles.row(to)).array() * gain * (1 / reactance);
            if (shares.abs().maxCoeff() < kListedShare) continue;
            for (int k = 0; k < size; ++k) {
                if (std::abs(shares[k]) >= kListedShare && outages_[first + k] != line) {
                    large_shares_[line].push_back({outages_[first + k], shares[k]});
                }
            }
        }
    }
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
    solver_->solve(angles.data(), buses());
    return angles;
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
