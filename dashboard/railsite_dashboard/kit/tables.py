"""A result's table on a page, and the means to take it along.

Streamlit's own copy and download are switched off, since they would let a name like =1+1 become a formula.
"""

import io
import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from importlib.resources import files
from itertools import count

import pandas as pd
import streamlit as st
from streamlit.errors import StreamlitDuplicateElementKey

from railsite.workbook import csv_bytes
from railsite_dashboard.kit.text import column_heading, html_text, needs_decimals

_MOST_ROWS_TO_COPY = 5000  # the text goes along with the page, where a file is made only when asked for
_copy_button = st.components.v2.component(
    "railsite_copy",
    html='<button class="copy-table" title="Copy this table, to paste into a spreadsheet">Copy</button>',
    js=files(__package__).joinpath("copy_button.js").read_text("utf-8"),
    isolate_styles=False,
)


def show_table(
    table: pd.DataFrame, labels: Mapping[str, str], symbol: str = "", *, name: str = "table"
) -> None:
    """A result's table with rounded numbers. `labels` has headings with units, and `symbol` the currency.

    `name` is that of the file it can be saved as.
    """
    columns, shown = {}, table.copy()
    for column in map(str, table.columns):
        label = column_heading(column, labels, symbol)
        if pd.api.types.is_float_dtype(table[column]):
            shown[column] = table[column].mask(table[column].abs() < 1e-6, 0.0)  # or noise shows as -0
            style = "%,.2f" if needs_decimals(table[column]) else "%,.0f"
            columns[column] = st.column_config.NumberColumn(label, format=style)
        else:
            columns[column] = st.column_config.Column(label)
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–")
    table_buttons(table, labels, symbol, name=name)


def show_text_table(columns: Mapping[str, Sequence[str]], *, name: str) -> None:
    """Heading to cells, for sentences: they wrap here, where a grid would cut them off."""
    headings = "".join(f"<th>{html_text(heading)}</th>" for heading in columns)
    rows = "".join(
        f"<tr>{''.join(f'<td>{html_text(cell)}</td>' for cell in row)}</tr>"
        for row in zip(*columns.values(), strict=True)
    )
    st.html(
        f'<table class="text-table {name}"><thead><tr>{headings}</tr></thead><tbody>{rows}</tbody></table>'
    )
    table_buttons(pd.DataFrame(columns), {heading: heading for heading in columns}, name=name)


def table_buttons(
    table: pd.DataFrame, labels: Mapping[str, str], symbol: str = "", *, name: str = "table"
) -> None:
    """Copy and CSV, under a table that a page draws with `st.dataframe` itself."""
    if table.empty:
        return
    headings = [column_heading(str(column), labels, symbol) for column in table.columns]
    stem = f"table-buttons-{zlib.crc32(ascii((name, headings)).encode())}"
    for repeat in count():  # a page may have several tables of one kind
        with suppress(StreamlitDuplicateElementKey):
            key = f"{stem}-{repeat}"
            row = st.container(key=key, horizontal=True, horizontal_alignment="right", gap="small")
            break
    with row:
        if len(table) <= _MOST_ROWS_TO_COPY:
            _copy_button(key=f"copy-{key}", data={"text": clipboard_text(table, headings)}, width="content")
        st.download_button(
            "CSV",
            partial(file_content, table, headings),
            file_name=f"{name}.csv",
            mime="text/csv",
            key=f"save-{key}",
            help="Save this table as a file",
            on_click="ignore",
            type="tertiary",
        )


def file_content(table: pd.DataFrame, headings: list[str]) -> bytes:
    def cell(value: object) -> object:
        return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value

    # Two columns may share a heading, and the writer goes by heading.
    distinct = [heading + " " * headings[:place].count(heading) for place, heading in enumerate(headings)]
    return csv_bytes(table.astype(object).map(cell).set_axis(distinct, axis="columns"))


def clipboard_text(table: pd.DataFrame, headings: list[str]) -> str:
    """The file's cells between tabs, which is what a spreadsheet pastes as columns."""
    content = io.BytesIO(file_content(table, headings))
    cells = pd.read_csv(content, header=None, dtype=str, na_filter=False)
    return cells.to_csv(sep="\t", header=False, index=False, lineterminator="\n")
