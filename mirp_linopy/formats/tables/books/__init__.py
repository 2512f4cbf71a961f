"""The formats of workbooks, each read through its library into the same pages."""
