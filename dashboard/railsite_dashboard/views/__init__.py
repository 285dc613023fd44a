"""Each model's maps and charts, built without Streamlit so that the HTML report can use them."""
