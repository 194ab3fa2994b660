"""The best known cost of each benchmark case, and its tight linear relaxation's bound.

The costs come from long runs of HiGHS, of a MILP that clusters like units, of a Lagrangian
heuristic (ferc, unlike-100) and from public Gurobi logs (rts_gmlc 01-27 and 07-06).
"""

REFERENCES: dict[str, tuple[float, float | None]] = {
    "ca-2014-09-01_reserves_3": (48_407.71, 48_399.53),
    "ca-Scenario400_reserves_5": (33_882.90, 33_875.71),
    "egret-1": (4_201_915.02, 4_198_932.40),
    "egret-2": (5_454_367.77, 5_448_944.13),
    "ferc-2015-01-01_lw": (84_786_505.05, 84_780_995.83),
    "ferc-2015-07-01_hw": (55_086_113.65, None),
    "kazarlis-10": (563_937.69, 559_405.35),
    "kazarlis-20": (1_123_297.43, 1_118_810.69),
    "kazarlis-40": (2_242_575.50, 2_237_621.38),
    "kazarlis-60": (3_359_955.01, 3_356_432.08),
    "kazarlis-80": (4_480_324.10, 4_475_242.77),
    "kazarlis-100": (5_597_770.34, 5_594_053.46),
    "kazarlis-1000": (55_946_151.00, 55_940_534.62),
    "orlib-10_0_1": (1_944_851.45, 1_934_749.57),
    "orlib-50_0_1": (8_559_931.54, 8_538_048.50),
    "orlib-100_0_1": (17_327_300.16, 17_307_393.25),
    "orlib-200_0_1": (35_673_738.51, 35_641_276.11),
    "rts_gmlc-2020-01-27": (1_230_475.37, 1_226_645.34),
    "rts_gmlc-2020-04-03": (2_042_693.48, 2_035_950.83),
    "rts_gmlc-2020-07-06": (3_729_194.92, 3_722_397.47),
    "rts_gmlc-2020-10-27": (1_790_204.81, 1_784_980.47),
    "taipower-40": (1_962_120.78, 1_955_747.44),
    "unlike-100": (5_368_626.00, 5_366_305.70),
}
