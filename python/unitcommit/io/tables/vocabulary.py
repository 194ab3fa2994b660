"""The columns of each kind of table, and what else people call them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

from unitcommit.io.tables import measures as of
from unitcommit.io.tables.measures import Quantity

MOST_STEPS = 10  # of a heat rate
COMMENT_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")


def key(text: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


class Vocabulary:
    """Synonyms are keys, the likeliest first. One may imply a measure, after a colon."""

    def __init__(
        self, title: str, item: str, columns: Mapping[str, tuple[Quantity, str]], needed: str = ""
    ) -> None:
        self.title, self.item, self.needed = title, item, needed.split()
        self.quantities = {column: quantity for column, (quantity, _) in columns.items()}
        self.meanings: dict[str, tuple[str, str]] = {}
        for column, (_, synonyms) in columns.items():
            for synonym in (key(column), *synonyms.split()):
                word, _, measure = synonym.partition(":")
                self.meanings[word] = column, measure


_BUS = (of.TEXT, "busid busname busnumber node nodeid zone")
_FUEL_PRICE = "fuelcost fuelprices"
_STORE = {
    "energy_max": (
        of.ENERGY,
        "energycapacity storagecapacity maxenergy emax enom maxhours:h duration:h",
    ),
    "charge_max": (of.OUTPUT, "maxcharge chargepower chargecapacity pumpload pumpingcapacity"),
    "energy_min": (of.ENERGY, "minenergy emin"),
    "initial_energy": (of.ENERGY, "initiallevel stateofchargeinitial"),
    "final_energy_min": (of.ENERGY, "finalenergy finallevel"),
    "charge_efficiency": (of.SHARE, "chargingefficiency efficiencystore"),
    "discharge_efficiency": (of.SHARE, "dischargingefficiency efficiencydispatch"),
    "standing_loss": (of.LOSS, "selfdischarge"),
    "inflow": (of.POWER, ""),
    "charge_price": (of.PRICE, "chargecost"),
    "discharge_price": (of.PRICE, "dischargecost"),
    "cyclic": (of.FLAG, "cyclicstateofcharge"),
    "exclusive": (of.FLAG, ""),
}

UNITS = Vocabulary(
    "units",
    "unit",
    {
        "name": (
            of.TEXT,
            "unitname generatorname genname genuid resource unit "
            "generator gen uid unitid generatorid genid id",
        ),
        "p_min": (
            of.OUTPUT,
            "minp minoutput minimumoutput minpower minimumpower poweroutputminimum min mincap "
            "mincapacity minimumcapacity mingen mingeneration "
            "minimumgeneration minload minimumload "
            "minstablelevel minimumstablelevel minstablegeneration "
            "msl ecomin pgmin partloadmin:share",
        ),
        "p_max": (
            of.POWER,
            "maxp maxoutput maximumoutput maxpower maximumpower poweroutputmaximum max capacity "
            "maxcap maxcapacity maximumcapacity maxgen maxgeneration maximumgeneration pnom ecomax "
            "pgmax powercapacity nameplate nameplatecapacity "
            "ratedpower unitsize size installedcapacity",
        ),
        "count": (of.NUMBER, "nunits numunits numberofunits unitcount quantity"),
        "total_capacity": (of.POWER, ""),
        "cost_quadratic": (of.CURVATURE, "quadratic quadraticcost marginalcostquadratic"),
        "cost_linear": (of.PRICE, "linear linearcost marginalcost srmc energycost"),
        "cost_constant": (of.HOURLY_COST, "constant constantcost noloadcost noload standbycost"),
        "variable_cost": (
            of.PRICE,
            "vom vomcost varom varomcost variableom variableomcost varcost",
        ),
        "fuel": (of.TEXT, "fueltype fuelname carrier energysource"),
        "type": (of.TEXT, "unittype technology tech category"),
        "group": (of.TEXT, ""),
        "fuel_contract": (of.TEXT, ""),
        "fuel_price": (of.FUEL_PRICE, _FUEL_PRICE),
        "heat_rate": (of.HEAT_RATE, "averageheatrate avgheatrate heatrate0 hravg0"),
        "efficiency": (of.SHARE, "thermalefficiency roundtripefficiency"),
        "no_load_fuel": (of.FUEL, "noloadheat"),
        **{
            f"output_{n}": (of.OUTPUT, f"outputpct{n}:share loadpoint{n}")
            for n in range(MOST_STEPS + 1)
        },
        **{
            f"heat_rate_{n}": (of.HEAT_RATE, f"hrincr{n} incrementalheatrate{n}")
            for n in range(1, MOST_STEPS + 1)
        },
        "emission_rate": (
            of.EMISSIONS,
            "emissions emissionfactor emissionsco2 co2 co2rate "
            "co2emissions co2intensity carbonintensity",
        ),
        "min_up": (
            of.TIME,
            "minuptime minimumuptime timeupminimum mut minon minontime minruntime uptime",
        ),
        "min_down": (
            of.TIME,
            "mindowntime minimumdowntime timedownminimum mdt mindn minoff minofftime downtime",
        ),
        "startup_cost": (of.START_COST, "startcost startcosts startupcosts nonfuelstartcost"),
        "hot_start_cost": (of.START_COST, "hotstart hotstartupcost startcosthot"),
        "warm_start_cost": (of.START_COST, "warmstart warmstartupcost startcostwarm"),
        "cold_start_cost": (of.START_COST, "coldstart coldstartupcost startcostcold"),
        "start_fuel": (of.FUEL, "startupfuel startheat"),
        "hot_start_fuel": (of.FUEL, "startheathot"),
        "warm_start_fuel": (of.FUEL, "startheatwarm"),
        "cold_start_fuel": (of.FUEL, "startheatcold"),
        "cold_start_hours": (of.TIME, "coldhours coldstarttime coldstarthrs"),
        "hot_after": (of.TIME, ""),
        "warm_after": (of.TIME, ""),
        "cold_after": (of.TIME, ""),
        "shutdown_cost": (of.START_COST, "stopcost nonfuelshutdowncost"),
        "initial_status": (of.TIME, "initialstate inistate"),
        "initial_power": (of.OUTPUT, "initialoutput poweroutputt0"),
        "ramp": (of.RAMP, "ramprate ramplimit maxramp"),
        "ramp_up": (of.RAMP, "rampuplimit rampuprate ramprateup maxrampup ramplimitup:share/h"),
        "ramp_down": (
            of.RAMP,
            "rampdownlimit rampdownrate rampratedown maxrampdown rampdn ramplimitdown:share/h",
        ),
        "startup_limit": (of.OUTPUT, "rampstartuplimit startupramp ramplimitstartup:share"),
        "shutdown_limit": (of.OUTPUT, "rampshutdownlimit shutdownramp ramplimitshutdown:share"),
        "startup_power": (of.TEXT, "startuptrajectory"),
        "shutdown_power": (of.TEXT, "shutdowntrajectory"),
        "hours_to_failure": (of.TIME, "mttf"),
        "hours_to_repair": (of.TIME, "mttr"),
        "quick_start": (of.FLAG, "faststart"),
        "must_take": (of.FLAG, ""),
        "must_run": (of.FLAG, ""),
        "gives_reserve": (of.FLAG, ""),
        "renewable": (of.FLAG, "vre"),
        "bus": _BUS,
        "region": (of.TEXT, ""),
        "cluster": (of.TEXT, ""),
        **_STORE,
    },
    needed="p_max",
)

_TIMES = {
    "time": (
        of.TIME,
        "timestamp datetime snapshot snapshots t timestep timeindex starttime utctimestamp mtu "
        "endtime timeending intervalending intervalend periodending",
    ),
    "date": (of.TEXT, "settlementdate deliverydate"),
    "year": (of.TEXT, ""),
    "month": (of.TEXT, ""),
    "day": (of.TEXT, ""),
    "hour": (of.TIME, "hours hourending hourbeginning hourofday he"),
    "minute": (of.TIME, "minutes"),
    "period": (of.TIME, "interval"),
    "half_hour": (of.TEXT, "settlementperiod tradingperiod"),
}
TIME_COLUMNS = tuple(_TIMES)
_SCENARIOS = {"scenario": (of.TEXT, "scenarioname"), "probability": (of.SHARE, "scenarioweight")}
DEMAND = Vocabulary(
    "demand",
    "",
    {
        "demand": (of.OUTPUT, "load totaldemand totalload systemdemand systemload consumption"),
        "reserve": (of.OUTPUT, "reserves spinningreserve reserverequirement"),
        **_TIMES,
        **_SCENARIOS,
    },
)
AVAILABILITY = Vocabulary("availability", "", _TIMES | _SCENARIOS)
FUELS = Vocabulary(
    "fuels",
    "fuel",
    {
        "name": (of.TEXT, "fuel fueltype fuelname carrier"),
        "fuel_price": (of.FUEL_PRICE, f"price cost {_FUEL_PRICE}"),
        "emission_rate": (
            of.FUEL_EMISSIONS,
            "emissions emissionfactor co2 co2content co2emissions co2intensity",
        ),
        **_TIMES,
    },
)
STORAGE = Vocabulary(
    "storage",
    "store",
    {
        "name": (of.TEXT, "store storage battery unit id"),
        "p_max": (of.POWER, "power maxpower powercapacity dischargemax maxdischarge pnom mw"),
        "efficiency": (of.SHARE, "roundtripefficiency rte"),
        "gives_reserve": (of.FLAG, ""),
        "bus": _BUS,
        **_STORE,
        "energy_max": (of.ENERGY, f"energy mwh {_STORE['energy_max'][1]}"),
    },
    needed="p_max energy_max",
)
BUDGETS = Vocabulary(
    "budgets",
    "budget",
    {
        "name": (of.TEXT, "budget"),
        "of": (of.TEXT, "quantity"),
        "plants": (of.TEXT, "units"),
        "maximum": (of.NUMBER, "max cap limit"),
        "minimum": (of.NUMBER, "min"),
        "first_period": (of.NUMBER, ""),
        "last_period": (of.NUMBER, ""),
    },
    needed="name",
)
PRODUCTS = Vocabulary(
    "products",
    "reserve product",
    {
        "name": (of.TEXT, "product reserveproduct"),
        "requirement": (of.OUTPUT, ""),
        "direction": (of.TEXT, ""),
        "shortfall_price": (of.PRICE, "penalty"),
        "plants": (of.TEXT, "units offers"),
        "areas": (of.TEXT, "eligibleregions"),
        "response_time": (of.TIME, "timeframe"),
    },
    needed="name",
)
CONSTRAINTS = Vocabulary(
    "constraints",
    "constraint",
    {
        "name": (of.TEXT, "constraint rule"),
        "minimum": (of.NUMBER, "min"),
        "maximum": (of.NUMBER, "max"),
        "block": (of.NUMBER, ""),
        "violation_price": (of.NUMBER, "penalty"),
    },
    needed="name",
)
TERMS = Vocabulary(
    "terms",
    "constraint",
    {
        "name": (of.TEXT, "constraint rule"),
        "quantity": (of.TEXT, ""),
        "members": (of.TEXT, "member plants units"),
        "weight": (of.NUMBER, "coefficient"),
        "lag": (of.NUMBER, ""),
        "product": (of.TEXT, ""),
        "bus": _BUS,
    },
    needed="name quantity",
)
BUSES = Vocabulary(
    "buses",
    "bus",
    {
        "name": (of.TEXT, "busid busnumber busi bus node id busname"),
        "load": (of.OUTPUT, "demand mwload pd peakload loadshare:share weight:share"),
        "area": (of.TEXT, "zone region"),
    },
    needed="name",
)
_ENDS = {
    "from_bus": (of.TEXT, "from fbus bus0 fromnode source"),
    "to_bus": (of.TEXT, "to tbus bus1 tonode sink"),
    "in_service": (of.FLAG, "status active"),
}
LINES = Vocabulary(
    "lines",
    "line",
    {
        "name": (of.TEXT, "uid line branch lineid branchid id"),
        **_ENDS,
        "reactance": (of.NUMBER, "x brx"),
        "susceptance": (of.NUMBER, ""),
        "limit": (of.POWER, "rating contrating normalrating ratea snom capacity maxflow flowlimit"),
        "emergency_limit": (of.POWER, "emergencyrating sterating ratec"),
        "overload_price": (of.PRICE, ""),
        "shift_flow": (of.POWER, ""),
        "contingency": (of.FLAG, "outage"),
    },
    needed="from_bus to_bus",
)
LINKS = Vocabulary(
    "links",
    "link",
    {
        "name": (of.TEXT, "uid link id"),
        **_ENDS,
        "maximum": (of.POWER, "max pmax pnom capacity limit"),
        "minimum": (of.POWER, "min pmin"),
        "efficiency": (of.SHARE, ""),
        "price": (of.PRICE, "cost marginalcost"),
    },
    needed="from_bus to_bus maximum",
)
RENEWABLES = Vocabulary("renewables", "unit", {}, needed="p_max")
RENEWABLES.quantities, RENEWABLES.meanings = UNITS.quantities, UNITS.meanings

# The tables that may come beside those of units and demand.
FURTHER = {
    own.title: own
    for own in (
        RENEWABLES,
        AVAILABILITY,
        FUELS,
        STORAGE,
        BUDGETS,
        PRODUCTS,
        BUSES,
        LINES,
        LINKS,
        CONSTRAINTS,
        TERMS,
    )
}
