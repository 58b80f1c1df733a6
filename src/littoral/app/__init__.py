"""The workbench in a browser: a thin shell over the API."""
