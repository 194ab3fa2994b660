#include "api/infeasibility.hpp"
#include "bindings/side.hpp"
#include "model/model.hpp"

#include <optional>
#include <tuple>

namespace uc::bindings {
namespace {

using Triple = std::tuple<double, double, double>;
using CurveTuple = std::tuple<double, double, std::vector<Triple>>;

struct Fleet {
    std::vector<UnitData> units;
};

// Reads the fields of the package's CoreUnit.
UnitData read_unit(const py::handle& source) {
    UnitData unit;
    const auto read = [&](const char* name, auto& field) {
        field = source.attr(name).cast<std::decay_t<decltype(field)>>();
    };
    for (const auto& [p_min, base_cost, segments] :
         source.attr("curves").cast<std::vector<CurveTuple>>()) {
        CurveData& curve = unit.curves.emplace_back(CurveData{p_min, base_cost, {}});
        for (const auto& [width, price, curvature] : segments) {
            curve.segments.push_back({width, price, curvature});
        }
    }
    for (const auto& [lag, cost] :
         source.attr("tiers").cast<std::vector<std::pair<int, double>>>()) {
        unit.tiers.push_back({lag, cost});
    }
    require(!unit.curves.empty() && !unit.tiers.empty(), "a unit needs a curve and a tier");
    read("shutdown_cost", unit.shutdown_cost);
    read("min_up", unit.min_up);
    read("min_down", unit.min_down);
    read("initially_on", unit.initially_on);
    read("initial_periods", unit.initial_periods);
    const auto power = source.attr("initial_power").cast<std::optional<double>>();
    unit.has_initial_power = power.has_value();
    unit.initial_power = power.value_or(0);
    read("ramp_up", unit.ramp_up);
    read("ramp_down", unit.ramp_down);
    read("ramps_at_switches", unit.ramps_at_switches);
    read("startup_floor", unit.startup_floor);
    read("startup_limit", unit.startup_limit);
    read("shutdown_floor", unit.shutdown_floor);
    read("shutdown_limit", unit.shutdown_limit);
    read("gives_reserve", unit.gives_reserve);
    read("startup_factors", unit.startup_factors);
    read("trips", unit.trips);
    return unit;
}

Fleet make_fleet(const py::list& units, const std::vector<int>& kinds) {
    require(units.size() == kinds.size(), "one kind a unit");
    Fleet fleet;
    for (const py::handle& unit : units) {
        fleet.units.push_back(read_unit(unit));
        fleet.units.back().kind = kinds[fleet.units.size() - 1];
    }
    return fleet;
}

Case make_case(const Fleet& fleet, const Array<std::int8_t>& status, const Array<double>& demand,
               const Array<double>& reserve, const Array<double>& low, const Array<double>& high,
               const Array<double>& price, double shortfall_price, const py::object& side,
               double step_hours) {
    Case data{fleet.units,
              to_matrix(status),
              to_vector(demand),
              to_vector(reserve),
              to_matrix(low),
              to_matrix(high),
              to_matrix(price),
              shortfall_price,
              read_side(side, count(fleet.units), static_cast<int>(demand.size())),
              step_hours};
    const int periods = count(data.demand);
    require(periods > 0 && count(data.reserve) == periods && data.status.columns() == periods &&
                data.status.rows() == count(data.units),
            "the series differ in length");
    for (const Matrix<double>* series : {&data.source_low, &data.source_high, &data.source_price}) {
        require(series->columns() == periods && series->rows() == data.source_low.rows(),
                "the sources differ in shape");
    }
    for (const UnitData& unit : data.units) {
        require(count(unit.curves) == 1 || count(unit.curves) == periods, "one curve a period");
        for (const int length : {count(unit.startup_factors), count(unit.trips)}) {
            require(length == 0 || length == periods, "one value a period");
        }
    }
    return data;
}

// What each unit's initial state and fixed status leave open: status, and least and most output.
py::tuple envelope(const Case& data) {
    const Model model(data);
    Matrix<std::int8_t> status = data.status;
    Matrix<double> low(model.unit_count(), model.period_count());
    Matrix<double> high = low;
    for (int i = 0; i < model.unit_count(); ++i) {
        const Unit& unit = model.units[i];
        for (int t = 0; t < unit.periods; ++t) {
            status[i][t] = unit.status[t];
            low[i][t] = unit.curve(t).p_min + unit.limits[t].low;
            high[i][t] = unit.curve(t).p_min + unit.limits[t].high;
        }
    }
    return py::make_tuple(to_array(status), to_array(low, model.scale.power),
                          to_array(high, model.scale.power));
}

}  // namespace

void bind_case(py::module_& module) {
    py::class_<Fleet>(module, "Fleet").def(py::init(&make_fleet));
    py::class_<Case>(module, "Case").def(py::init(&make_case));
    module.def("scale", [](Case data) {
        const Scale scale = normalise(data);
        return py::make_tuple(scale.power, scale.money);
    });
    module.def("is_stuck", [](const Case& data) {
        return find_impossible_unit(Model(data), never_abandon) >= 0;
    });
    module.def("envelope", &envelope);
}

}  // namespace uc::bindings
