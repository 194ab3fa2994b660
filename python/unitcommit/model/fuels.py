"""The kinds of fuel, from the many names that they go by."""

from __future__ import annotations

import functools
import re

STORAGE = "storage"
# The first that fits counts, so pumped hydro is storage, and biogas is not gas.
_WORDS = {
    STORAGE: "storage battery batteries bess bats bevs hphs phs pumped",
    "wind": "wind onwind offwind windfarm windpower landbasedwind offshorewind wton wtof win",
    "solar": "solar pv rtpv solarpv utilitypv photovoltaic phot sun csp scsp",
    "hydro": "hydro hydroelectric hydropower hydraulic ror hror hdam wat water river reservoir",
    "nuclear": "nuclear nuc uranium",
    "geothermal": "geothermal geo",
    "biomass": "biomass biogas bio wood waste wst",
    "lignite": "lignite lig brown peat",
    "coal": "coal hrd anthracite bituminous",
    "oil": "oil diesel distillate petroleum kerosene hfo",
    "gas": "gas ng naturalgas lng ccgt ocgt ngcc",
    "hydrogen": "hydrogen",
    "import": "import imports",
}
KINDS = tuple(_WORDS)


@functools.lru_cache(maxsize=1024)
def fuel_of(text: str) -> str | None:
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))
    if words & {"capture", "ccs"}:
        words.discard("storage")
    return next((kind for kind, known in _WORDS.items() if words.intersection(known.split())), None)
