"""A case in a few figures."""

from railsite.case.model import Case


def case_figures(case: Case) -> dict[str, float]:
    today = case.lines.plan == 0
    return {
        "stations": len(case.stations.ids),
        "tracks": len(case.tracks.km),
        "track_km": round(float(case.tracks.km.sum()), 1),
        "lines": int(today.sum()),
        "plans": len(case.lines.plans),
        "stock_types": len({stock for stock, now in zip(case.lines.stock, today, strict=True) if now}),
        "planned_visits": round(float(case.lines.planned_visits[today].sum()), 1),
        "sites": len(case.sites.station),
        "scenarios": len(case.scenarios.ids) if case.scenarios else 0,
    }


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def describe_case(case: Case) -> str:
    n = case_figures(case)
    network = (
        f"{counted(n['stations'], 'station')}, {counted(n['tracks'], 'track')} ({n['track_km']:,.0f} km) "
        f"and {counted(n['sites'], 'site')}."
    )
    if not n["lines"]:
        return f"{network}\nNo lines: the case serves the relief, trucks and disruption models only."
    scenarios = counted(n["scenarios"], "scenario") if n["scenarios"] else "scenarios are sampled"
    return (
        f"{network}\nToday: {counted(n['lines'], 'line')}, {counted(n['stock_types'], 'stock type')} and "
        f"{n['planned_visits']:,.0f} planned visits a year.\n{counted(n['plans'], 'line plan')}; {scenarios}."
    )
