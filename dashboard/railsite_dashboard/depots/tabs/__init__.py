"""The tabs under the planning page's map."""
