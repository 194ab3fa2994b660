import pytest

import unitcommit as uc

CASE = """function mpc = three
mpc.version = '2';
mpc.baseMVA = 100;
%% bus_i type Pd Qd Gs Bs area
mpc.bus = [
    1 3 0   0 0 0 1 1 0 230 1 1.1 0.9;
    2 2 30  0 0 0 1 1 0 230 1 1.1 0.9;
    3 1 120 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 0 0 1 100 1 300 0;
    2 0 0 0 0 1 100 1 300 0;
    3 0 0 0 0 1 100 0 300 0;
];
mpc.branch = [
    1 2 0 0.1 0 0  0 0 0 0 1 -360 360;
    2 3 0 0.1 0 0  0 0 0 0 1 -360 360;
    1 3 0 0.1 0 80 0 0 0 0 1 -360 360;
];
mpc.gencost = [
    2 0 0 2 10 0;
    2 0 0 2 40 0;
    2 0 0 2 1  0;
];
"""


@pytest.fixture
def read(tmp_path):
    def read_texts(case=CASE, profile=None):
        (tmp_path / "three.m").write_text(case)
        (tmp_path / "load.csv").write_text(profile or "")
        return uc.read(tmp_path / "three.m", profile and tmp_path / "load.csv")

    return read_texts


def test_one_period_is_its_optimal_power_flow(read):
    result = uc.solve(read())
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(10 * 120 + 40 * 30))
    assert result.bus_prices[:, 0] == pytest.approx([10, 40, 70])


@pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
@pytest.mark.parametrize(
    "profile",
    [
        "hour,load\n1,75\n2,150\n",
        "hour,load\n1,0.5\n2,1\n",
        "hour,load (%)\n1,50\n2,100\n",
        "hour,area 1,area 2\n1,15,60\n2,30,120\n",
    ],
)
def test_a_profile_is_spread_as_the_cases_own_load(read, profile):
    assert read(profile=profile).bus_demand.tolist() == [[0, 0], [15, 30], [60, 120]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 3 0 0.1", "1 3 0 0", "'branch 3', x: 0"),
        ("2 30 ", "2 lots ", "row 2, mpc.bus: 'lots'"),
        ("mpc.gencost", "mpc.other", "mpc.gencost: is missing"),
        ("mpc.gencost", "mpc.bus(:, 3) = 0;\nmpc.gencost", "change its matrices by code"),
    ],
)
def test_faults_are_placed(read, old, new, message):
    with pytest.raises(uc.InputError, match=message):
        read(CASE.replace(old, new))
