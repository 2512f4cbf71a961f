"""Instances as tables: one logical form, kept in a workbook, a folder of CSV files or YAML."""
