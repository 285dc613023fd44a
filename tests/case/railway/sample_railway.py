"""A railway in its own terms, with round figures that can be followed by hand."""

import pytest

from railsite.errors import InputError
from railsite.sources import read_files

RAILWAY = {
    "stations": "station,name,lat,lon\nA,Aue,50,8\nB,Berg,50,9\nC,Celle,50.5,9\nD,Dorf,50.5,8\n",
    "tracks": "from,to,km,power\nA,B,100,15kV\nB,C,60,15kV\nA,D,60,none\nD,C,80,none\n",
    "lines": """\
plan,line,from,to,stock,trains_per_day
today,IC,A,C,Electric,40
today,R1,A,C,Diesel,20
today,R2,A,D,Diesel,20
boom,R3,B,C,Battery,10
boom,IC,,,,50
bust,R2,,,,0
""",
    "fleets": """\
stock,power,units,km_per_unit,visit_km,visit_days,visit_hours,equipment_capital
Electric,15kV,,,20000,,20,1000000
Diesel,,10,146000,,20,,
Battery,,8,,,,,
""",
    "sites": """\
station,roads,max_roads,road_hours,road_capital,site_upkeep
A,2,3,5000,,500000
C,,,,4000000,
""",
    "equipment": "station,stock,status,capital\nA,Electric,installed,\nC,Electric,,3000000\n",
    "plans": """\
plan,year,based_on,probability,growth,replace
today,2030,,,,
new fleet,2034,today,,10%,Diesel>Battery
boom,2038,new fleet,0.7,0.5,
bust,2035,today,,-0.5,
""",
    "settings": "setting,value\ndiscount_rate,5%\nlife_years,20\nroad_capital,6000000\n",
}


def files(**changes):
    """A change is a table's new text, None to leave it out, or some old text and what replaces it."""
    tables = dict(RAILWAY)
    for table, change in changes.items():
        if isinstance(change, tuple):
            assert change[0] in tables[table]
            change = tables[table].replace(*change, 1)
        tables[table] = change
    return {f"{table}.csv": text.encode() for table, text in tables.items() if text is not None}


def reading(**changes):
    return read_files(files(**changes), "railway")


def railway(**changes):
    return reading(**changes).case


def problems(**changes):
    with pytest.raises(InputError) as caught:
        reading(**changes)
    return caught.value.problems


def by_line(case, plan, values):
    rows = zip(case.lines.plan, case.lines.ids, values, strict=True)
    return {line: value for place, line, value in rows if case.lines.plans[place] == plan}
