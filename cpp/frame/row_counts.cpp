#include "frame/row_counts.hpp"

namespace uc {

RowCounts::RowCounts(const Model& model, const Frame& frame)
    : model_(model), frame_(frame),
      sums_(model.counted_rules.empty() ? 0 : model.data.side.rows.size()) {
    changes_.resize(count(model.data.side.rows));
}

void RowCounts::Cover::add(Mask span, int sign) {
    for (; span != 0; span &= span - 1) {
        const int at = lowest_bit(span);
        rules[at] += sign;
        slots = (slots & ~bit(at)) | (rules[at] > 0 ? bit(at) : 0);
    }
}

Mask RowCounts::slots_of(int rule) const {
    const int first = frame_.slot(model_.data.side.rows[rule].first_period);
    return bits_between(std::max(0, first), slot_of(rule) + 1);
}

void RowCounts::tally(int rule, int sign) {
    const Score miss = miss_of(model_.data.side.rows[rule], sums_[rule]);
    if (miss.violation == 0 && miss.cost <= model_.cost_noise) return;
    misses_[slot_of(rule)] += {sign * miss.cost, sign * miss.violation};
    (miss.violation > 0 ? broken_ : missed_).add(slots_of(rule), sign);
}

void RowCounts::load() {
    if (model_.counted_rules.empty()) return;
    broken_ = missed_ = {};
    misses_.fill({});
    for (const int rule : model_.counted_rules) {
        const SideRow& row = model_.data.side.rows[rule];
        if (row.last_period < frame_.reach().begin || row.first_period >= frame_.reach().end)
            continue;
        sums_[rule] = model_.count_row(rule, frame_.schedule().on);
        tally(rule, 1);
    }
}

const SparseVector& RowCounts::changes(int unit, Mask after) {
    const Mask before = frame_.on(unit);
    const Mask switched = frame_.switches(unit, before);
    const Mask switching = frame_.switches(unit, after);
    // By quantity, from kOnline.
    const std::array<Mask, 3> had{before, switched & before, switched & ~before};
    const std::array<Mask, 3> has{after, switching & after, switching & ~after};
    changes_.clear();
    for (Mask rest = (before ^ after) | (switched ^ switching); rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        for (const Term& term : model_.units[unit].terms_at(frame_.reach().begin + at)) {
            if (!term.is_commitment() || model_.data.side.drives_in_place(term)) continue;
            const Mask now = has[term.quantity - kOnline];
            if (!has_bit(now ^ had[term.quantity - kOnline], at)) continue;
            changes_.add(term.row, has_bit(now, at) ? term.weight : -term.weight);
        }
    }
    return changes_;
}

std::vector<Entry> RowCounts::driven_values(int t) const {
    const Side& side = model_.data.side;
    std::vector<Entry> values;
    for (const int column : model_.periods[t].driven_columns) {
        double sum = 0;
        for (const Term& term : model_.row_terms[side.columns[column].driver]) {
            if (side.drives_in_place(term)) continue;
            if (model_.units[term.unit].has(term, frame_.pattern(term.unit))) sum += term.weight;
        }
        if (sum != 0) values.push_back({side.columns[column].rank, sum});
    }
    return values;
}

void RowCounts::add(int rule, double gain) {
    edits_.push_back({rule, sums_[rule]});
    tally(rule, -1);
    sums_[rule] += gain;
    tally(rule, 1);
}

void RowCounts::roll_back() {
    for (; !edits_.empty(); edits_.pop_back()) {
        const auto [rule, sum] = edits_.back();
        tally(rule, -1);
        sums_[rule] = sum;
        tally(rule, 1);
    }
}

}  // namespace uc
