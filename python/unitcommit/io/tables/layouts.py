"""The published layouts that are known by their headings, as column maps.

Each was taken from that project's own files and documentation.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from unitcommit.io.tables.vocabulary import key


class Layout(NamedTuple):
    """Its other columns have their usual meaning, and are ignored if they have none."""

    name: str
    tables: tuple[str, ...]
    signature: str  # keys that must all be there
    columns: dict[str, str]

    def target(self, heading: str) -> str | None:
        return {key(own): target for own, target in self.columns.items()}.get(key(heading))


_PLANTS = ("units", "renewables")
_GENX = {
    "Resource": "name",
    "Zone": "bus",
    "Existing_Cap_MW": "total_capacity",
    "Existing_Cap_MWh": "energy_max",
    "Cap_Size": "p_max",
    "num_units": "count",
    "Var_OM_Cost_per_MWh": "variable_cost",
    "Heat_Rate_MMBTU_per_MWh": "heat_rate [MMBtu/MWh]",
    "Start_Cost_per_MW": "startup_cost [$/MW]",
    "Start_Fuel_MMBTU_per_MW": "start_fuel [MMBtu/MW]",
    "Up_Time": "min_up",
    "Down_Time": "min_down",
    "Ramp_Up_Percentage": "ramp_up [share/h]",
    "Ramp_Dn_Percentage": "ramp_down [share/h]",
    "Min_Power": "p_min [share]",
    "Eff_Up": "charge_efficiency",
    "Eff_Down": "discharge_efficiency",
    "Self_Disch": "standing_loss",
    "Resource_Type": "type",
    "VRE": "renewable",
}

LAYOUTS = (
    Layout(
        "RTS-GMLC",
        _PLANTS,
        "genuid hravg0 outputpct0",
        {
            "GEN UID": "name",
            "Bus ID": "bus",
            "Unit Type": "type",
            "HR_avg_0": "heat_rate [Btu/kWh]",
            **{f"HR_incr_{n}": f"heat_rate_{n} [Btu/kWh]" for n in range(1, 10)},
            **{f"Start Time {own} Hr": f"{own}_after" for own in ("hot", "warm", "cold")},
            "Gen ID": "ignore",
            "Category": "group",
            "MTTF Hr": "ignore",
            "MTTR Hr": "ignore",
        },
    ),
    Layout(
        "RTS-GMLC",
        ("buses",),
        "busid mwload area",
        {"Bus ID": "name", "Bus Name": "ignore", "Zone": "ignore"},
    ),
    Layout("RTS-GMLC", ("lines",), "uid frombus tobus contrating", {}),
    Layout(
        "RTS-GMLC",
        ("products",),
        "reserveproduct timeframesec",
        {"Eligible Device SubCategories": "plants"},
    ),
    Layout("GenX", _PLANTS, "resource existingcapmw", _GENX),
    Layout(
        "GenX",
        ("demand",),
        "voll timeindex",
        dict.fromkeys(
            (
                *("Voll", "Demand_Segment", "Cost_of_Demand_Curtailment_per_MW", "$/MWh"),
                *("Max_Demand_Curtailment", "Rep_Periods", "Timesteps_per_Rep_Period"),
                *("Sub_Weights", "Subperiods", "Hours_per_period"),
            ),
            "ignore",
        ),
    ),
    Layout(
        "Dispa-SET",
        _PLANTS,
        "unit powercapacity technology partloadmin",
        {
            "RampUpRate": "ramp_up [share/min]",
            "RampDownRate": "ramp_down [share/min]",
            "StartUpCost_pu": "startup_cost [$/MW]",
            "NoLoadCost_pu": "cost_constant [$/MW/h]",
            "STOCapacity": "energy_max",
            "STOSelfDischarge": "standing_loss",
            "STOMaxChargingPower": "charge_max",
            "STOChargingEfficiency": "charge_efficiency",
        },
    ),
    Layout(
        "PowNet",
        _PLANTS,
        "name maxcapacity heatrate operationcost fixedcost",
        {
            "heat_rate": "heat_rate [MMBtu/MWh]",
            "operation_cost": "variable_cost",
            "fixed_cost": "cost_constant [$/MW/h]",
            "startup_cost": "startup_cost [$/MW]",
        },
    ),
    Layout(
        "PowNet",
        _PLANTS,
        "name maxcap fixom stcost",
        {
            "typ": "fuel",
            "heat_rate": "heat_rate [MMBtu/MWh]",
            "fix_om": "cost_constant [$/MW/h]",
            "st_cost": "startup_cost [$/MW]",
        },
    ),
)


def find_layout(title: str, headings: Collection[str]) -> Layout | None:
    keys = {key(heading) for heading in headings}
    return next(
        (own for own in LAYOUTS if title in own.tables and keys >= set(own.signature.split())), None
    )
