"""Columns as their owners keep them. The rows under published headings are invented."""

import numpy as np
import pytest

import unitcommit as uc
from tests.support.shared import CASES, case_path, needs_shared
from unitcommit.cli.main import main
from unitcommit.model import curves

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")


@pytest.mark.parametrize(
    ("headings", "cells", "fields"),
    [
        ("heat rate (Btu/kWh),fuel price ($/MMBtu),VOM", "8000,4,3", {"cost_linear": 35}),
        ("heat_rate [GJ/MWh],fuel_price", "9,5", {"cost_linear": 45}),
        ("heat_rate,fuel_price", "8000,4", {"cost_linear": 32}),
        ("efficiency,fuel price (EUR/MWh)", "40%,20", {"cost_linear": 50}),
        (
            "efficiency (%),fuel price ($/GJ),CO2 (kg/GJ)",
            "36,5,56",
            {"cost_linear": 50, "emission_rate": 0.56},
        ),
        ("heat_rate,fuel_price,start_fuel,start_cost", "8,4,100,50", {"startup_cost": 450}),
        (
            "marginal_cost,p_min_pu,ramp (%/min)",
            "9,0.4,1",
            {"p_min": 80, "ramp_up": 120, "ramp_down": 120},
        ),
        (
            "marginal_cost,Min Stable Level,Ramp Up MW/min",
            "9,25%,2",
            {"p_min": 50, "ramp_up": 120, "ramp_down": None},
        ),
        (
            "marginal_cost,Start cost per MW,min_on,CO2 (g/kWh)",
            "9,30,4,350",
            {"startup_cost": 6000, "min_up": 4, "emission_rate": 0.35},
        ),
        (
            "cost_linear,hot_start_cost,cold_start_cost,cold_start_hours",
            "9,1,7,1e9",
            {"startup_cost": ((1, 1), (10**6, 7))},
        ),
    ],
)
def test_measures_and_shares(from_texts, headings, cells, fields):
    [unit] = from_texts(f"p_nom,{headings}\n200,{cells}\n").units
    assert {field: getattr(unit, field) for field in fields} == {
        field: pytest.approx(value) if isinstance(value, (int, float)) else value
        for field, value in fields.items()
    }


def test_heat_rate_steps_and_a_count_of_like_units(from_texts):
    units = (
        "name,count,p_min,p_max,fuel,heat_rate,output_1,heat_rate_1,output_2,heat_rate_2\n"
        "ccgt,2,40,100,gas,10,70,6,100,8\n"
    )
    problem = from_texts(units, fuels="fuel,price,CO2 (t/MMBtu)\ngas,3,0.05\n")
    assert [unit.name for unit in problem.units] == ["ccgt #1", "ccgt #2"]
    assert np.array(problem.units[0].cost_curve) == pytest.approx(
        np.array([(40, 1200), (70, 1740), (100, 2460)])
    )
    assert (problem.units[0].fuel, problem.units[0].emission_rate) == ("gas", pytest.approx(0.41))


def test_every_unknown_column_is_told_at_once_and_can_be_mapped(from_texts):
    units, demand = (
        "Block,Leistung,Kosten,Ort,Baujahr\nA,300,20,Kiel,1984\n",
        "hour,load,temperature\n1,50,3\n",
    )
    with pytest.raises(uc.InputError, match=r"'Kosten', 'Ort', 'Baujahr'.*'temperature'"):
        from_texts(units, demand, columns={"Block": "name", "Leistung": "p_max"})
    columns = (
        '[units]\nBlock = "name"\nLeistung = "p_max [kW]"\nKosten = "cost_linear"\n"*" = "ignore"\n'
    )
    with pytest.warns(uc.DataWarning, match="ignored: 'temperature'"):
        assert from_texts(units, demand, columns=columns, ignore_unknown=True).units[0].p_max == 0.3


@pytest.mark.parametrize("heading", ["p_mix", "min_op", "p_max2", "ramp_in", "heat_gate_1x"])
def test_a_hint_is_right_or_absent(from_texts, heading):
    with pytest.raises(uc.InputError, match=heading) as caught:
        from_texts(f"name,p_max,cost_linear,{heading}\na,300,20,3\n")
    assert "did you mean" not in str(caught.value)


@pytest.mark.parametrize("headings", ["north,south,total", "load_z1,load_z2,notes", "1,2,notes"])
def test_zones_are_summed_with_a_warning(from_texts, headings):
    with pytest.warns(uc.DataWarning, match="sum of the zones"):
        assert from_texts(
            demand=f"hour,{headings}\n1,30,70,100\n2,50,90,140\n"
        ).demand.tolist() == [100, 140]


def test_availability_as_shares_by_name_and_by_type(from_texts):
    units = (
        "name,type,p_min,p_max,cost_linear\nsteam,coal,100,300,20\n"
        "ridge,wind,0,80,0\ncoast,wind,0,40,0\nroof,solar,0,9,0\n"
    )
    with pytest.warns(uc.DataWarning, match="shares of capacity") as caught:
        problem = from_texts(units, availability="hour,wind,steam\n1,0.5,0.2\n2,0.25,0.9\n")
    assert [plant.p_max for plant in problem.renewables] == [(40, 20), (20, 10)]
    assert (problem.units[0].p_max[1], problem.units[0].fixed_status) == (270, (0, None))
    assert any("left out: 'roof'" in str(own.message) for own in caught)


def test_stores_budgets_products_and_a_network(from_texts):
    problem = from_texts(
        "name,bus,fuel,p_max,cost_linear,emission_rate,ramp,fast,fast price\n"
        "steam,1,coal,300,20,0.9,60,,\nturbine,2,gas,200,50,0.5,600,40,2\n",
        "hour,load,fast\n1,100,5\n2,250,8\n",
        storage="name,bus,MW,MWh,efficiency\nbattery,2,10,40,90%\n",
        budgets="name,of,plants,maximum\nCO2,emissions,,300\ncoal,energy,coal,280\n",
        products="name,requirement,direction,response_time (min)\nfast,,up,\nslow,4%,down,10\n",
        buses="bus,load\n1,1\n2,3\n",
        lines="from,to,x,rating,contingency\n1,2,0.1,100,yes\n1,2,0.1,100,no\n",
        links="from,to,capacity\n2,1,15\n",
    )
    assert problem.bus_demand.tolist() == [[25, 62.5], [75, 187.5]]
    assert problem.storage == (uc.Store("battery", 10, 40, 0.9, bus="2"),)
    assert [budget.weights for budget in problem.budgets] == [
        {"steam": 0.9, "turbine": 0.5},
        {"steam": 1},
    ]
    fast, slow = problem.reserve_products
    assert (fast.requirement, fast.offers) == ((5, 8), {"turbine": uc.Offer(40, 2)})
    assert (slow.requirement, slow.offers["steam"].maximum) == ((4, 10), pytest.approx(10))
    assert problem.contingencies == ("line 1",)
    assert uc.solve(problem).feasible


def test_genx(from_texts):
    problem = from_texts(
        "Resource,Zone,THERM,Existing_Cap_MW,Cap_Size,Var_OM_Cost_per_MWh,Heat_Rate_MMBTU_per_MWh,Fuel,Start_Cost_per_MW,"
        "Start_Fuel_MMBTU_per_MW,Up_Time,Down_Time,Ramp_Up_Percentage,Ramp_Dn_Percentage,Min_Power,Inv_Cost_per_MWyr\n"
        "combined_cycle,1,1,500,250,3,7,NG,90,2,6,5,0.6,0.6,0.4,1\n"
        "combined_cycle,2,1,0,250,3,7,NG,90,2,6,5,0.6,0.6,0.4,1\n"
        "biomass,1,1,20,1,5,12,None,0,0,0,0,1,1,0,1\n"
        "onshore_wind,1,0,90,0,0,9,None,0,0,0,0,1,1,0,1\n",
        "Voll,Demand_Segment,Time_Index,Demand_MW_z1,Demand_MW_z2\n9000,1,1,200,100\n,,2,250,90\n",
        fuels="Time_Index,NG,None\n0,0.05,0\n1,4,0\n2,5,0\n",
        availability="Time_Index,onshore_wind\n1,0.5\n2,1\n",
    )
    unit = problem.units[0]
    assert (len(problem.units), unit.p_min, unit.p_max, unit.ramp_up, unit.cost_linear) == (
        3,
        100,
        250,
        150,
        (31, 38),
    )
    assert (unit.startup_cost, unit.emission_rate) == (250 * (90 + 2 * 4.5), pytest.approx(0.35))
    assert (problem.demand.tolist(), problem.renewables[0].p_max) == ([300, 340], (45, 90))


def test_pownet(from_texts):
    problem = from_texts(
        "name,node,unit_type,fuel_type,max_capacity,min_capacity,heat_rate,operation_cost,fuel_cost,fixed_cost,"
        "startup_cost,ramp_rate,min_uptime,min_downtime\n"
        "A,N1,gas_cc,gas,400,50,8,2,5,1.5,60,200,4,3\n",
        "year,month,day,hour,N1,Far\n2030,1,1,1,60,40\n2030,1,1,2,70,45\n",
    )
    [unit] = problem.units
    assert (
        unit.cost_linear,
        unit.cost_constant,
        unit.startup_cost,
        unit.ramp_down,
        unit.min_down,
    ) == (42, 600, 24_000, 200, 3)
    assert problem.demand.tolist() == [100, 115]


def test_dispa_set_needs_one_edit_of_the_drafted_map(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(
        ",Unit,PowerCapacity,Nunits,Zone,Technology,Fuel,Efficiency,MinUpTime,RampUpRate,StartUpCost_pu,PartLoadMin,CHPType,STOCapacity,STOChargingEfficiency\n"
        "0,Port,200,2,BE,COMC,GAS,0.5,2,0.01,40,0.3,,,\n"
        "1,Lake,50,1,BE,HPHS,WAT,0.9,0,1,0,0,,300,0.8\n"
    )
    (tmp_path / "load.csv").write_text(
        "2030-01-01 00:00:00+00:00,200\n2030-01-01 01:00:00+00:00,300\n"
    )
    assert main(["inspect", "units.csv", "--demand", "load.csv", "--write-map", "map.toml"]) == 2
    assert "fuel 'GAS' has no price" in capsys.readouterr().err
    draft = (tmp_path / "map.toml").read_text()
    assert '"RampUpRate" = "ramp_up [share/min]"' in draft
    (tmp_path / "map.toml").write_text(draft.replace('"GAS" = ""', '"GAS" = "25 EUR/MWh"'))
    problem = uc.read("units.csv", "load.csv", columns="map.toml")
    unit, [store] = problem.units[1], problem.storage
    assert (unit.cost_linear, unit.p_min, unit.ramp_up, unit.startup_cost) == pytest.approx(
        (50, 60, 120, 8000)
    )
    assert (store.energy_max, store.charge_efficiency, store.discharge_efficiency) == (
        300,
        0.8,
        0.9,
    )
    assert main(["inspect", "units.csv", "--demand", "load.csv", "--write-map", "map.toml"]) == 2
    assert "already exists" in capsys.readouterr().err


@needs_shared
def test_rts_gmlc_from_its_own_files_agrees_with_pglib():
    source = CASES / "rts-source"
    problem = uc.read(
        source / "gen.csv",
        source / "DAY_AHEAD_regional_Load.csv",
        buses=source / "bus.csv",
        lines=source / "branch.csv",
        between=("2020-07-06", "2020-07-07"),
    )
    published = uc.read(case_path("rts_gmlc-2020-07-06"))
    ours = {unit.name: unit for unit in problem.units}
    assert problem.demand == pytest.approx(published.demand, abs=0.02)
    for unit in published.units:
        own = ours[unit.name]
        assert (own.p_min, own.p_max, own.min_up, own.min_down) == (
            unit.p_min,
            unit.p_max,
            unit.min_up,
            unit.min_down,
        )
        # The source gives the nuclear plant no heat rate for its last 4 MW.
        assert own.fuel == "Nuclear" or [
            curves.interpolate(own.cost_curve, mw) for mw, _ in unit.cost_curve
        ] == pytest.approx([cost for _, cost in unit.cost_curve], rel=1e-3)
    assert uc.solve(problem, generations=0).feasible


def test_a_first_row_of_bad_values_is_not_taken_for_units_of_measure(from_texts):
    with pytest.raises(uc.InputError, match="'CO2', maximum: 'about 9' is not a number"):
        from_texts(budgets="name,of,maximum\nCO2,energy,about 9\nall,energy,9000\n")


def test_a_zone_with_a_bad_first_cell_is_still_a_zone(from_texts):
    with pytest.raises(uc.InputError, match=r"line 2.*south.*'high' is not a number"):
        from_texts(demand="hour,north,south\n1,50,high\n2,60,70\n")


def test_an_availability_table_with_no_effect_says_so(from_texts):
    assert "has no effect" in " ".join(from_texts(availability="hour\n1\n2\n").notes)
