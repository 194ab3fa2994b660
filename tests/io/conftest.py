import pytest

import unitcommit as uc

UNITS = "name,p_min,p_max,cost_linear\nsteam,0,300,20\nturbine,0,200,50\n"
DEMAND = "hour,load\n1,100\n2,250\n"


@pytest.fixture
def from_texts(tmp_path):
    """Reads tables from their text. A setting with a line break is a further table."""

    def read(units=UNITS, demand=DEMAND, **settings):
        given = {"units": units, "demand": demand, **settings}
        for title, text in given.items():
            if isinstance(text, str) and "\n" in text:
                given[title] = tmp_path / f"{title}.{'toml' if title == 'columns' else 'csv'}"
                given[title].write_text(text, encoding="utf-8")
        return uc.from_tables(**given)

    return read
