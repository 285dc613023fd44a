import pandas as pd
from streamlit.testing.v1 import AppTest

from railsite_dashboard.kit.tables import clipboard_text


def test_copied_text_has_no_formula_and_loses_no_cell():
    table = pd.DataFrame(
        {"a": ["=1+1", "x\t=2", "NA", "007"], "b": [-1.5, None, 0.1, 3], "c": [("p", "q"), (), ("@r",), ()]}
    )
    assert clipboard_text(table, ["Name", "Cost", "Fleets"]).splitlines() == [
        "Name\tCost\tFleets",
        "'=1+1\t-1.5\tp, q",
        '"x\t=2"\t\t',
        "NA\t0.1\t'@r",
        "007\t3\t",
    ]
    assert clipboard_text(pd.DataFrame({"a": [1], "b": [2]}), ["Cost", "Cost"]).endswith("\n1\t2\n")


def test_a_page_may_show_the_same_table_twice():
    def page():
        import pandas as pd

        from railsite_dashboard.kit.layout import show_table

        for _ in range(2):
            show_table(pd.DataFrame({"cost": [1.0]}), {})

    app = AppTest.from_function(page, default_timeout=60).run()
    assert (len(app.exception), len(app.get("download_button"))) == (0, 2)
