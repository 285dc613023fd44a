"""A small case that uses every table, with the ids and names that trip readers up."""

import csv
import io

import pytest

from railsite.case import case_to_tables
from railsite.errors import InputError
from railsite.sources import read_files

SAMPLE = {
    "stations": """\
station,name,lat,lon,interchange_capacity,demand
NA,Namur,50.4686,4.8622,1200,12
LG,Liège-Guillemins,50.6244,5.5667,,8.5
12,"Köln, Hbf",50.943,6.9586,75,
AC,Aachen Süd,50.768,6.0912,40,3
007,L'Étoile,50.8357,4.3365,2500,1
""",
    "tracks": """\
from,to,km,minutes,passengers
NA,LG,60.25,45,12500
LG,AC,54.125,25.5,8000
AC,12,70,35,
007,NA,62.5,60,31000
""",
    "lines": """\
plan,line,from,to,via,stock,planned_visits,unplanned_visits
2025,IC 1,007,12,NA>LG,Désiro,1250,120.5
2025,12,NA,LG,,Désiro,80,
2030,IC 1,007,12,LG,Désiro,1400.5,130
2030,S 9,AC,12,,Talent,45,45
""",
    "sites": """\
station,annual_cost,status,min_capacity
NA,1270000,required,
12,810000,candidate,300
007,950000.5,forbidden,
LG,1100000,,
""",
    "sizes": """\
station,capacity,annual_cost
NA,1500,1200000
NA,3000,2000000
12,750.5,640000
""",
    "scenarios": """\
scenario,plan,upgrade_factor,open_factor,close_factor,interchange_budget,probability
base,2025,1.125,1.35,0.23,1243,0.75
wächst,2030,1.05,1.5,0.9,,0.25
""",
    "deadhead": """\
line,station,planned_cost,unplanned_cost
IC 1,NA,1200,3600.5
12,12,250,
S 9,LG,0,1500
""",
    "disruptions": """\
scenario,event,station,to
1,site_down,NA,
1,track_down,LG,AC
2,no_demand,007,
""",
    "settings": """\
setting,value
sizes,1/6 1/3 2/3
scale_economy,0.35
interchange_cost,1500
planned_cost_per_km,22.5
""",
}

# The same railway with today's depots, fleets and track courses.
TODAY = {
    "tracks": """\
from,to,km,power,gauge,geometry
NA,LG,60.25,3 kV DC,"1,435 mm","LINESTRING (4.8622 50.4686, 5.24 50.52, 5.5667 50.6244)"
LG,AC,54.125,3000; 15 kV,1435,
AC,12,70,None,,
007,NA,62.5,3kV,standard,
""",
    "lines": """\
plan,line,from,to,via,stock,planned_visits
2025,IC 1,007,AC,NA>LG,Désiro,1250
2025,12,NA,LG,,Désiro,80
2030,IC 1,007,AC,LG,Désiro,1400.5
2030,S 9,AC,12,,Talent,45
""",
    "sites": """\
station,annual_cost,status,min_capacity,existing_capacity,existing_cost,max_capacity
NA,1270000,required,,1500,900000,1000
12,810000,candidate,300,,,800
007,950000.5,forbidden,,400,,
LG,1100000,,,,,
""",
    "fleets": """\
stock,power,gauge,equipment_cost
Désiro,"3 kV, 15kV AC",1435,120000.5
Talent,,,
""",
    "equipment": """\
station,stock,status,annual_cost
NA,Désiro,Installed,
12,Désiro,impossible,
LG,Talent,,40000
""",
    "scenarios": None,
    "settings": "setting,value\nmax_depots,3\nscenario_plans,2030 > 2025\ncurrency,zł\n",
}


def files(**changes):
    """The sample as uploaded files. A change is a table's new text or bytes, or None to leave it out."""
    tables = {name: text for name, text in (SAMPLE | changes).items() if text is not None}
    return {
        f"{name}.csv": text if isinstance(text, bytes) else text.encode() for name, text in tables.items()
    }


def reading(**changes):
    return read_files(files(**changes), "sample")


def tables_of(source):
    return case_to_tables(read_files(source, "sample").case)


def problems(**changes):
    with pytest.raises(InputError) as caught:
        reading(**changes)
    return caught.value.problems


def edited(table, old, new):
    assert old in SAMPLE[table]
    return {table: SAMPLE[table].replace(old, new, 1)}


def rows_of(table):
    return list(csv.reader(io.StringIO(SAMPLE[table])))


def as_csv(rows, **dialect):
    output = io.StringIO()
    csv.writer(output, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return output.getvalue()
